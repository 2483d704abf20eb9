plugins: [plugin.py]
evaluations: 16
population: 4
problems:
  - {label: importing, variables: &x {x: [0, 1]}, minimize: &f [f1, f2], python: "importing.py:evaluate", journal: true}
  - {label: listed, variables: *x, minimize: *f, python: "listed.py:evaluate", files: [data/listed.txt], solvers: nsga2}
  - {label: unlisted, variables: *x, minimize: *f, python: "unlisted.py:evaluate", solvers: nsga2}
  - {label: rare, variables: *x, minimize: *f, python: "rare.py:evaluate", initial: [{x: 0.9}], solvers: nsga2}
  - {label: unfinished, variables: *x, minimize: *f, python: "unfinished.py:evaluate", journal: true, solvers: nsga2}
  - {label: noisy, variables: *x, minimize: *f, python: "noisy.py:evaluate", journal: true, solvers: nsga2}
  - {label: program, variables: *x, minimize: *f, command: [python3, program.py], solvers: nsga2}
  - {label: foreign, pymoo: "foreign.py:Line", solvers: nsga2}
  - {name: registered, solvers: plain}
solvers: [nsga2, plain]
