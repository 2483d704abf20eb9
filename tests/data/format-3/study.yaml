evaluations: 12
population: 4
seeds: 2
problems:
  - label: beam
    variables: {depth: [1, 3]}
    minimize: [cost, sag]
    python: model.py:evaluate
solvers: [nsga2]
