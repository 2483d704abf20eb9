# Table 1 of the BASC paper (Hong): 378 runs.
evaluations: 100_000
seeds: 21
population: 100
problems: [pl-a, pl-b, pl-c]
solvers: [basc, pl-nsga2, nsga3-post, moeadd-post, nsga2-pre, moead-pre]
stats:
  indicators: [delta-pooled]
  test: signed-rank
  published: published/basc.csv
