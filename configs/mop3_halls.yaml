# Table 6 and Figure 11 of the MO-P3 paper (Przewozniczek, Dziurzanski, Zhao and Indrusiak):
# the paint factory with 2 to 12 halls, on a generated instance.
# Each seed takes about 40 minutes of CPU time; lower --seeds for a first look.
evaluations: 25_000_000
seeds: 50
population: 400
problems:
  - {name: mobcpp, halls: 2}
  - {name: mobcpp, halls: 3}
  - {name: mobcpp, halls: 4}
  - {name: mobcpp, halls: 5}
  - {name: mobcpp, halls: 6}
  - {name: mobcpp, halls: 7}
  - {name: mobcpp, halls: 8}
  - {name: mobcpp, halls: 9}
  - {name: mobcpp, halls: 10}
  - {name: mobcpp, halls: 11}
  - {name: mobcpp, halls: 12}
solvers: [mo-p3-random, mo-p3-smart, mo-gomea, nsga2-bits, moead-bits]
stats:
  indicators: [igd, evaluations-to-result, evaluations-per-second]
  summary: median
  test: signed-rank
