# The paint factory of the MO-P3 paper (Przewozniczek, Dziurzanski, Zhao and Indrusiak), on
# generated instances. The paper has 25 million evaluations and 50 seeds.
# With the published files (see docs/solvers-and-problems.md), list instead:
#   - {name: mobcpp, instance: moP3/**/zz_paint_*.txt}
evaluations: 1_000_000
seeds: 10
population: 400
problems:
  - {name: mobcpp, paints: 6}
  - {name: mobcpp, paints: 12}
  - {name: mobcpp, paints: 20}
  - {name: mobcpp, paints: 6, machines: 3}
  - {name: mobcpp, paints: 6, halls: 6}
solvers: [mo-p3-random, mo-p3-smart, mo-gomea, nsga2-bits, moead-bits]
stats:
  indicators: [igd, hv]
