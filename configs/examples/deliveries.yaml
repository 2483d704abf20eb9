# A Python function: the order of a van's stops, its speed and its size.
evaluations: 5000
seeds: 3
population: 50
problems:
  - label: deliveries
    variables:
      route: {permutation: 8}
      speed: [30, 90]
      van: {choice: [small, large]}
    minimize: [litres, waiting]
    constraints: [overtime]
    python: deliveries.py:evaluate
solvers: [nsga2]
