# The usual comparison under constraints: 51 problems.
# About 5 minutes on two cores.
evaluations: 100_000
seeds: 11
problems: ["mw*", "lircmop*", "dascmop*", "cf*", "c?-dtlz*"]
solvers:
  - ccmo
  - c-taea
  - pps
  - gde3
  - nsga2
stats:
  indicators: [igd, feasible-share]
  summary: median
