# The MaF study of the BASC paper (Hong; Tables 2 to 4): 3,780 runs.
evaluations: 100_000
seeds: 21
population: 100
problems:
  - name: &maf [maf1, maf2, maf3, maf4, maf5, maf6, maf7, maf8, maf9, maf10, maf11, maf12, maf13,
                maf14, maf15]
    objectives: 4
    levels: [[f1, f2], [f3, f4]]
  - name: *maf
    objectives: 9
    levels: [[f1, f2, f3], [f4, f5, f6], [f7, f8, f9]]
solvers: [basc, pl-nsga2, nsga3-post, moeadd-post, nsga2-pre, moead-pre]
stats:
  # delta measures against the true optimum; the paper's values fit delta-pooled.
  indicators: [delta, delta-pooled]
  control: basc
  test: signed-rank
  published: published/basc.csv
