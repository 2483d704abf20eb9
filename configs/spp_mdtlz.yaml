# Tables 1 and 2 of the MOEA/D-SPP paper (Li, Lin, Zheng and Wang): 1,440 runs.
seeds: 30
problems:
  - {name: [mdtlz1, mdtlz2, mdtlz3, mdtlz4], objectives: 3, population: 105, evaluations: 105_000}
  - {name: [mdtlz1, mdtlz2, mdtlz3, mdtlz4], objectives: 5, population: 210, evaluations: 252_000}
solvers: [moead-spp, nsga2, moead-gen, mnsga2, pmea, moead-omdea]
stats:
  indicators: [igd, hv]
  hv_reference: spp
  published: published/spp.csv
