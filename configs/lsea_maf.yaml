# Tables 1 and 2 of the LSEA paper (Xing, Wu, Chen and Li 2023): 6,480 runs.

# The paper states 10,000 evaluations, which cannot have given its tables: NSGA-III's IGD on MaF3 is
# then in the thousands, against a published 0.07, and MaOEA/IGD never leaves its first phase.
# Of the budgets tried, 300,000 fits the baselines best.
evaluations: 300_000
seeds: 30
problems:
  - name: &maf [maf1, maf2, maf3, maf4, maf5, maf6, maf7, maf8, maf9]
    objectives: 5
    population: 210
  - {name: *maf, objectives: 10, population: 230}
  - {name: *maf, objectives: 13, population: 182}
  - {name: *maf, objectives: 15, population: 240}
solvers: [lsea, moead-cwv, dea-gng, maoea-igd, nsga3, moead-pas]
stats:
  indicators: [igd, hv]
  hv_reference: lsea
  front_points: 40_000
  published: published/lsea.csv
