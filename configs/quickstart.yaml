# A cut of the BASC study (basc_maf.yaml): four of its problems, with all of its solvers and
# its full budget.
evaluations: 100_000
seeds: 21
population: 100
problems:
  - name: [maf1, maf2, maf5, maf7]
    objectives: 4
    levels: [[f1, f2], [f3, f4]]
solvers: [basc, pl-nsga2, nsga3-post, moeadd-post, nsga2-pre, moead-pre]
stats:
  indicators: [delta]
  test: signed-rank
