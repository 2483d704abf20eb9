# The job-shop study of the BASC paper (Hong; Table 5), on generated instances.
# With the published files (see docs/solvers-and-problems.md), list instead:
#   - {name: cjsp, instance: cjs-instances/**/*.cjs.input}
evaluations: 100_000
seeds: 21
population: 100
problems:
  - {name: cjsp, jobs: 20, capacity: 2}
  - {name: cjsp, jobs: 20, capacity: 4}
  - {name: cjsp, jobs: 40, capacity: 4}
  - {name: cjsp, jobs: 60, capacity: 6}
  - {name: cjsp, jobs: 100, capacity: 4}
  - {name: cjsp, style: fab, jobs: 120}
  - {name: cjsp, style: fab, jobs: 200}
solvers: [basc, pl-nsga2, nsga3-post, moeadd-post, nsga2-pre, moead-pre]
stats:
  indicators: [delta]
  test: signed-rank
  published: published/basc_cjsp.csv  # shown beside the published instances only
