# Priority levels: four problems of the BASC study (basc_maf.yaml) at its full budget,
# and a valley whose whole floor ties on the first level.
evaluations: 100_000
seeds: 11
population: 100
problems:
  - name: [maf1, maf2, maf5, maf7]
    objectives: 4
    levels: [[f1, f2], [f3, f4]]
  - name: valley                # levels: [[f1], [f2, f3]]
  - name: valley
    label: valley-within
    within: {f1: 1%}            # f1 within 1% of the best is good enough
solvers: [pl-cascade, basc, pl-nsga2, nsga3-post, moeadd-post, nsga2-pre]
stats:
  indicators: [delta-worst]     # the distance from the optimal set, on the level where it is largest
  test: signed-rank
