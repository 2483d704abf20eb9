# Figures 14 and 15 of the MO-P3 paper (Przewozniczek, Dziurzanski, Zhao and Indrusiak),
# on generated instances. Beyond 25 bits the reference is the best of all runs.
# Each seed takes about 20 minutes of CPU time; lower --seeds for a first look.
# With the published files (see docs/solvers-and-problems.md), list instead entries such as
#   - {name: maxcut, instance: maxcut_instance_50_0.txt, front: maxcut_pareto_front_50.txt}
#   - {name: knapsack, instance: knapsack.100.2.txt, front: knapsack.100.2.pareto.txt}
evaluations: 25_000_000
seeds: 50
population: 400
problems:
  - {name: maxcut, variables: [12, 25], stop_at_front: true}
  - {name: maxcut, variables: [50, 100]}
  - {name: knapsack, variables: [100, 250, 500, 750]}
solvers: [mo-p3-random, mo-p3-smart, mo-gomea, nsga2-bits, moead-bits]
stats:
  indicators: [igd, evaluations-to-result]
  summary: median
  test: signed-rank
