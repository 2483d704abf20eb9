# No model: people do the experiments, and the table holds all that is known. Its rows are made up.
#   emo suggest coating.yaml --count 4 --append
# Enter the results in the new rows, and repeat. `emo pick coating.yaml` lists the best so far.
problems:
  - label: coating
    variables:
      resin: {choice: [epoxy, acrylic, urethane]}
      hardener: {real: [10, 40], step: 0.5}   # per cent
      temp: {integer: [60, 180], step: 5}     # degrees Celsius
      minutes: {choice: [10, 20, 30, 45, 60]}
    maximize: [hardness]
    minimize: [yellowing]
    constraints: ["temp * minutes <= 8000"]   # more would scorch the panel
    measurements: coating.csv
