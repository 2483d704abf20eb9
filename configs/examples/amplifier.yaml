# A transistor amplifier from stock resistors, simulated by ngspice, which must be installed.
# emo fills the values into a copy of amplifier.cir, and reads the lines such as `gain = 21.3`.
evaluations: 120
problems:
  - label: amplifier
    variables:  # in ohms, from the E6 series
      r_top: {choice: [22000, 33000, 47000, 68000, 100000, 150000, 220000]}
      r_bottom: {choice: [4700, 6800, 10000, 15000, 22000, 33000]}
      r_collector: {choice: [1000, 1500, 2200, 3300, 4700, 6800, 10000]}
      r_emitter: {choice: [47, 68, 100, 150, 220, 330, 470, 680, 1000]}
    maximize: [gain, bandwidth]  # dB, Hz
    minimize: [power]            # mW
    outputs: [swing]             # how far the output can move either way, in volts
    constraints: ["swing >= 2", "gain >= 12"]
    simulator:
      run: [ngspice, -b, amplifier.cir]
      templates: [amplifier.cir]
    timeout: 60
    workers: 2
