# Figure 5 of the LSEA paper: LSEA without its local search, and with it on a random solution.
# The paper's claim is about the early stage, so each problem also runs on its stated budget of
# 10,000, where the convergence plots have a checkpoint every 1,000 evaluations.
evaluations: 300_000
seeds: 30
population: 230
problems:
  - {name: [maf1, maf2, maf3, maf4], objectives: 10}
  - {name: maf1, label: maf1-early, objectives: 10, evaluations: 10_000}
  - {name: maf2, label: maf2-early, objectives: 10, evaluations: 10_000}
  - {name: maf3, label: maf3-early, objectives: 10, evaluations: 10_000}
  - {name: maf4, label: maf4-early, objectives: 10, evaluations: 10_000}
solvers: [lsea, lsea-non-ls, lsea-ran-ls]
stats:
  indicators: [igd]
  front_points: 40_000
