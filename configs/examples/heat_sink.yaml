# A slow program, with 60 evaluations to spend. Stop it and start it again: it goes on.
evaluations: 60
problems:
  - label: heat-sink
    variables:
      fins: {integer: [5, 40]}
      thickness: {real: [0.5, 3], step: 0.1}   # mm
      height: [10, 60]                         # mm
      flow: {real: [1, 20], log: true}         # litres per second
      metal: {choice: [aluminium, copper]}
    minimize: [rise, grams]
    constraints: [stalls, "fins * (thickness + 1) <= 80"]
    command: [python3, heat_sink.py]
    arguments: {seconds: 0.25}                 # that each evaluation takes
    workers: 4
solvers: [surrogate]
