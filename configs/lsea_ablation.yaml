# LSEA without its local search, and with it on a random solution. The paper shows only plots.
evaluations: 300_000
seeds: 30
population: 230
problems:
  - {name: [maf1, maf3], objectives: 10}
solvers: [lsea, lsea-non-ls, lsea-ran-ls]
stats:
  indicators: [igd]
  front_points: 40_000
