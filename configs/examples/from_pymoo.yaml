# pymoo problems bring their own variables, objectives and constraints. Needs `pip install pymoo`.
evaluations: 5000
seeds: 3
problems:
  - {label: bnh, pymoo: bnh}
  - {label: kursawe, pymoo: "pymoo.problems.multi.kursawe:Kursawe"}
solvers: [nsga2, spea2]
