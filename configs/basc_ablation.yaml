# BASC against each of its two parts alone (Hong; Table 6), on generated job shops.
# With the published files (see docs/solvers-and-problems.md), list instead:
#   - {name: cjsp, instance: [cjs-instances/**/random0*.cjs.input, cjs-instances/**/random10.cjs.input]}
evaluations: 100_000
seeds: 21
population: 100
problems:
  - {name: cjsp, jobs: 20, capacity: 2}
  - {name: cjsp, jobs: 20, capacity: 6}
  - {name: cjsp, jobs: 40, capacity: 4}
  - {name: cjsp, jobs: 60, capacity: 2}
solvers:
  - basc
  - basc-sampling
  - basc-selection
  # With gaps of 0 counted, as the paper words it, the margins stay 0 here and basc is basc-sampling.
  - {name: basc, label: basc-positive-gaps, gap: positive}
stats:
  indicators: [delta]
  test: signed-rank
  published: published/basc_ablation.csv  # shown beside the published instances only
