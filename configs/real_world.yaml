# Tanabe and Ishibuchi's 24 engineering designs. Their objectives come in unequal units.
# About 4 minutes on two cores.
evaluations: 25_000
seeds: 21
problems: ["re*", "cre*"]
solvers:
  - auto
  - {name: [nsga2, gde3, smpso, ibea]}
  - {name: [nsga3, moead-dra, ar-moea, age-moea2], normalize: true}
stats:
  indicators: [igd+scaled, hv]
  summary: median
