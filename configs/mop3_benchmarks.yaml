# Figure 13 of the MO-P3 paper (Przewozniczek, Dziurzanski, Zhao and Indrusiak).
# Each seed takes about 7 minutes of CPU time; lower --seeds for a first look.
evaluations: 25_000_000
seeds: 50
population: 400
stop_at_front: true
problems:
  - {name: [zeromax-onemax, trap5-invtrap5, lotz], variables: [25, 50, 100, 200, 400]}
solvers: [mo-p3-random, mo-p3-smart, mo-gomea, nsga2-bits, moead-bits]
stats:
  indicators: [evaluations-to-front, igd]
  summary: median
  test: signed-rank
