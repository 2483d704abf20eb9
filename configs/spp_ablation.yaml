# Tables 4 and 5 of the MOEA/D-SPP paper (Li, Lin, Zheng and Wang): 1,200 runs.
seeds: 30
problems:
  - {name: [mdtlz1, mdtlz2, mdtlz3, mdtlz4], objectives: 3, population: 105, evaluations: 105_000}
  - {name: [mdtlz1, mdtlz2, mdtlz3, mdtlz4], objectives: 5, population: 210, evaluations: 252_000}
solvers:
  - moead-spp
  - moead-pbi
  - moead-spp-no-adjust
  - moead-spp-no-identify
  # The published moead-pbi also has another theta. This one changes nothing but the two parts.
  - {name: moead-pbi, label: moead-pbi-theta10, theta: 10}
stats:
  indicators: [igd, hv]
  hv_reference: spp
  published: published/spp.csv
