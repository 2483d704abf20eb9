# The five population sizes at which the MO-P3 paper (Przewozniczek, Dziurzanski, Zhao and Indrusiak)
# ran its baselines (Figures 9 and 10), on generated paint factories.
# Each seed takes about 20 minutes of CPU time; lower --seeds for a first look.
evaluations: 25_000_000
seeds: 50
problems:
  - {name: mobcpp, paints: 12}
  - {name: mobcpp, paints: 12, machines: 3}
  - {name: mobcpp, halls: 6}
solvers:
  - mo-p3-random
  - {name: nsga2-bits, label: nsga2-25, population: 25}
  - {name: nsga2-bits, label: nsga2-50, population: 50}
  - {name: nsga2-bits, label: nsga2-100, population: 100}
  - {name: nsga2-bits, label: nsga2-200, population: 200}
  - {name: nsga2-bits, label: nsga2-400, population: 400}
  - {name: moead-bits, label: moead-25, population: 25}
  - {name: moead-bits, label: moead-50, population: 50}
  - {name: moead-bits, label: moead-100, population: 100}
  - {name: moead-bits, label: moead-200, population: 200}
  - {name: moead-bits, label: moead-400, population: 400}
stats:
  indicators: [igd, evaluations-per-second]
  summary: median
  test: signed-rank
