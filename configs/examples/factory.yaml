# A week's plan for a small paint factory: f1 is the makespan, f2 the largest surplus.
#   emo run factory.yaml
#   emo export results/factory --best                       # the trade-off
#   emo export results/factory --best --schedule --solution 2
evaluations: 100_000
seeds: 3
problems:
  - {name: mobcpp, label: factory, orders: factory_orders.csv, recipes: factory_recipes.csv}
solvers: [mo-p3]
