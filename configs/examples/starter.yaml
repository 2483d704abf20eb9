# Replace this problem with yours, then:
#   emo run experiment.yaml
#   emo export results/experiment --best    # the best designs of all runs
#   emo stats results/experiment            # which solver did better

evaluations: 20_000     # per run
seeds: 5                # runs per solver
population: 100

problems:
  - label: bracket
    variables:
      width: [1, 10]
      ribs: {integer: [0, 6]}
      coated: binary
      alloy: {choice: [steel, aluminium]}
    minimize:
      cost: "3*width + ribs + 2*coated + (5 if alloy == 'aluminium' else 0)"
      mass: "width**2 * (0.35 if alloy == 'aluminium' else 1) + ribs"
    maximize:
      life: "sqrt(width) * (1 + ribs) * (1 + 0.3*coated)"
    constraints: ["width + ribs <= 12"]
    # To put cost and life first, and let mass decide among the designs that they leave:
    # levels: [[cost, life], [mass]]

# `emo list solvers` shows them all. For levels, try basc and pl-nsga2.
solvers: [nsga2, spea2]
