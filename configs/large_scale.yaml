# LSMOP with 100 to 1,000 variables.
# About 10 minutes on two cores.
evaluations: 100_000
seeds: 11
problems:
  - {name: "lsmop*", objectives: 2, variables: [100, 300, 1000]}
solvers: [lmocso, smpso, moead-dra, nsga2]
stats:
  summary: median
