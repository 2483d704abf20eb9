plugins: [plugin.py]
evaluations: 24
population: 4
problems:
  - {label: flat, variables: &x {x: [0, 1]}, minimize: &f [f1, f2], python: "model.py:evaluate", files: [load.txt], journal: true}
  - {label: package, variables: *x, minimize: *f, python: "packaged.py:evaluate", solvers: nsga2}
  - {label: namespace, variables: *x, minimize: *f, python: "spaced.py:evaluate", solvers: nsga2}
  - {label: program, variables: *x, minimize: *f, command: [python3, program.py, --fast, 2], solvers: nsga2}
  - {label: formulas, variables: {x: [0, 1], n: {choice: [1.50, 2, 1e1]}}, minimize: {f1: x, f2: n - x}, solvers: nsga2}
  - {label: a, variables: *x, minimize: *f, python: "twins/a/twin.py:evaluate", solvers: nsga2}
  - {label: b, variables: *x, minimize: *f, python: "twins/b/twin.py:evaluate", solvers: nsga2}
  - {label: bnh, pymoo: bnh, solvers: nsga2}
  - {name: line, slope: 3, solvers: nsga2}
solvers: [nsga2, {name: plain, rounds: 2}]
