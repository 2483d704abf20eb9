# An external program: the two-bar truss of Palli et al. 1998, in metres and kilopascals.
evaluations: 3000
seeds: 3
population: 50
problems:
  - label: truss
    variables:
      areas: {real: [0.0001, 0.01], count: 2}
      height: [1, 3]
    minimize: [volume, stress]
    constraints: [overload]
    command: [python3, truss.py]
    timeout: 10
solvers: [nsga2]
