evaluations: 200
seeds: 2
population: 6
problems:
  - {name: zdt1, variables: 3, front: front.csv}
  - {name: maf8, objectives: 4, levels: [[f1, f2], [f3, f4]]}
solvers: [basc, moead-post]
stats: {indicators: [igd, delta]}
