# The benchmarks of the MO-P3 paper (Przewozniczek, Dziurzanski, Zhao and Indrusiak): 3,750 runs.
# The paper has 25 million evaluations and larger sizes too; use --evaluations 25e6 for its budget.
# With the published files (see docs/solvers-and-problems.md), add entries such as
#   - {name: maxcut, instance: maxcut_instance_50_0.txt, front: maxcut_pareto_front_50.txt}
#   - {name: knapsack, instance: knapsack.100.2.txt, front: knapsack.100.2.pareto.txt}
evaluations: 1_000_000
seeds: 50
population: 400
stop_at_front: true
problems:
  - {name: [zeromax-onemax, trap5-invtrap5, lotz], variables: [25, 50, 100, 200]}
  - {name: maxcut, variables: [12, 25]}
  - {name: knapsack, variables: 25}
solvers: [mo-p3-random, mo-p3-smart, mo-gomea, nsga2-bits, moead-bits]
stats:
  indicators: [evaluations-to-front, igd]
