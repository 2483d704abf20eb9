# Your own solver beside one of ours.
plugins: [my_solver.py]
evaluations: 10_000
seeds: 7
problems: [zdt1, zdt3]
solvers:
  - nsga2
  - {name: my-de, rate: 0.2}
