# The study of Lai, Fiaschi and Cococcioni on priority chains: 1,200 runs.
evaluations: 50_000
seeds: 50
population: 100
problems: [mpl1, mpl2, mpl3]
solvers:
  - pc-nsga2
  - pc-moead
  - nsga2-pre
  - nsga2-post
  # With an archive for -pre and none for -post, the values come nearest to the paper's.
  - {name: moead-pre, scalarising: tchebycheff, archive: true}
  - {name: moead-post, scalarising: tchebycheff}
  - tan-priority
  - chang-weighting
stats:
  indicators: [delta]
  published: published/chains.csv
