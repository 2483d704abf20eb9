# Conditional parameters, as in a search for scikit-learn's models: a variable with `when` exists
# only where its test holds. Designs that would differ only in the others are paid for once.
evaluations: 60
problems:
  - label: classifier
    variables:
      method: {choice: [kernel_ridge, neighbors]}
      samples: {choice: [25, 50, 100, 200, 400]}   # numbers, so they are searched in their order
      kernel: {choice: [linear, poly, rbf], when: "method == 'kernel_ridge'"}
      alpha: {real: [1e-4, 10], log: true, when: "method == 'kernel_ridge'"}
      gamma: {real: [0.01, 100], log: true, when: "kernel in ['poly', 'rbf']"}
      degree: {integer: [2, 5], when: "kernel == 'poly'"}
      n_neighbors: {integer: [1, 25], when: "method == 'neighbors'"}
    minimize: [test_error, operations]
    python: classifier.py:evaluate
