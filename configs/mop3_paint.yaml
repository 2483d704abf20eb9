# Table 6 and Figures 8 to 10 and 12 of the MO-P3 paper (Przewozniczek, Dziurzanski, Zhao and Indrusiak):
# the paint factory with one hall, on generated instances.
# Each seed takes about 40 minutes of CPU time; lower --seeds for a first look.
# With the published files (see docs/solvers-and-problems.md), list instead:
#   - {name: mobcpp, instance: moP3/**/zz_paint_*.txt}
evaluations: 25_000_000
seeds: 50
population: 400
problems:
  - {name: mobcpp, paints: 6, machines: 2}
  - {name: mobcpp, paints: 8, machines: 2}
  - {name: mobcpp, paints: 10, machines: 2}
  - {name: mobcpp, paints: 12, machines: 2}
  - {name: mobcpp, paints: 14, machines: 2}
  - {name: mobcpp, paints: 16, machines: 2}
  - {name: mobcpp, paints: 18, machines: 2}
  - {name: mobcpp, paints: 20, machines: 2}
  - {name: mobcpp, paints: 6, machines: 3}
  - {name: mobcpp, paints: 8, machines: 3}
  - {name: mobcpp, paints: 10, machines: 3}
  - {name: mobcpp, paints: 12, machines: 3}
  - {name: mobcpp, paints: 14, machines: 3}
  - {name: mobcpp, paints: 16, machines: 3}
  - {name: mobcpp, paints: 18, machines: 3}
  - {name: mobcpp, paints: 20, machines: 3}
solvers: [mo-p3-random, mo-p3-smart, mo-gomea, nsga2-bits, moead-bits]
stats:
  indicators: [igd, evaluations-to-result, evaluations-per-second]
  summary: median
  test: signed-rank
