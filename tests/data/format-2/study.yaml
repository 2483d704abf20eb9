evaluations: 24
population: 8
seeds: 2
problems:
  - label: beam
    variables:
      depth: {real: [1, 3], step: 0.1}
      ribs: {integer: [0, 3]}
      alloy: {choice: [steel, tin]}
    minimize: [cost, sag]
    outputs: [stress]
    constraints: [soft, "depth + ribs <= 5"]
    python: model.py:evaluate
    arguments: {load: 5}
    initial: [{depth: 1.5, ribs: 1, alloy: steel}]
    journal: true
solvers: [nsga2]
