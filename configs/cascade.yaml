# pl-cascade beside the two published solvers for priority levels. Its design used seeds 1 to 7 on
# MaF, valley to pin, and pl-c; gears to patch, pl-a, pl-b and the job shop were kept out of it.
evaluations: 100_000
seeds: [101, 102, 103, 104, 105, 106, 107, 108, 109, 110, 111]
population: 100
problems:
  - name: &maf [maf1, maf2, maf3, maf4, maf5, maf6, maf7, maf8, maf9, maf10, maf11, maf12, maf13,
                maf14, maf15]
    objectives: 4
    levels: [[f1, f2], [f3, f4]]
  - name: *maf
    objectives: 9
    levels: [[f1, f2, f3], [f4, f5, f6], [f7, f8, f9]]
  - name: [valley, arc, bowl, dome, tiers, fence, pin]
  - name: [gears, bend, islands, twins, plateau, patch]
  - name: [pl-a, pl-b, pl-c]
  - {name: cjsp, jobs: 20, capacity: 2}
  - {name: cjsp, jobs: 40, capacity: 4}
  - {name: cjsp, jobs: 100, capacity: 4}
solvers: [pl-cascade, basc, pl-nsga2]
stats:
  # delta compares level by level, so any lead on the first decides. delta-worst asks for all.
  indicators: [delta-worst, delta]
  control: pl-cascade
  summary: median
