# Replace this problem with yours, then:
#   emo run experiment.yaml
#   emo pick results/experiment       # a short list of designs
#   emo explore results/experiment    # a page with all the best ones

evaluations: 20_000     # per run
seeds: 5                # runs per solver

problems:
  - label: bracket
    variables:
      width: {real: [1, 10], step: 0.05}    # or just [1, 10]
      ribs: {integer: [0, 6]}
      alloy: {choice: [steel, aluminium]}
    minimize:
      cost: "3*width + ribs + (5 if alloy == 'aluminium' else 0)"
      mass: "width**2 * (0.35 if alloy == 'aluminium' else 1) + ribs"
    maximize:
      life: "sqrt(width) * (1 + ribs)"
    constraints: ["width + ribs <= 12"]
    # To trade cost against mass only among designs whose life is within 20% of the longest:
    # levels: [[life], [cost, mass]]
    # within: {life: 20%}
    #
    # For a model of your own, list the names that it returns in place of the formulas, and add:
    # python: model.py:evaluate

# `auto` chooses a solver and says why. To compare others, list them here: `emo list solvers` shows
# them all, and `emo stats results/experiment` which did better.
solvers: [auto]
