# The gate of .ci/run: every family of solvers, on problems whose optimum is known.
# After a change that is meant to alter results, renew the baseline with `make baseline`.
evaluations: 8000
seeds: 15
population: 36
problems:
  - name: zdt1
    solvers: [nsga2, spea2, age-moea, sms-emoa, mnsga2, pmea, moead, moead-de, moead-gen, moead-cwv,
              moead-pas, moeadd, nsga3, rvea, lsea, dea-gng, ibea, gde3, smpso, moead-dra, ar-moea,
              lmocso, age-moea2]
  - {name: mw3, solvers: [ccmo, c-taea, medley]}
  - {name: cf6, solvers: [pps]}
  - {name: mdtlz2, solvers: [moead-spp, moead-omdea, maoea-igd]}
  - name: maf2
    objectives: 4
    levels: [[f1, f2], [f3, f4]]
    solvers: [basc, pl-nsga2, pl-cascade, nsga2-pre]
  - {name: mpl2, solvers: [pc-nsga2, pc-moead, tan-priority, chang-weighting]}
  - {name: trap5-invtrap5, variables: 150, solvers: [mo-p3, mo-gomea, nsga2-bits, moead-bits]}
  - {name: dtlz7, variables: 6, evaluations: 40, solvers: [surrogate]}
solvers: [nsga2, spea2, age-moea, sms-emoa, mnsga2, pmea, moead, moead-de, moead-gen, moead-cwv,
          moead-pas, moeadd, nsga3, rvea, lsea, dea-gng, moead-spp, moead-omdea, maoea-igd, basc,
          pl-nsga2, pl-cascade, nsga2-pre, pc-nsga2, pc-moead, tan-priority, chang-weighting, mo-p3,
          mo-gomea, nsga2-bits, moead-bits, surrogate, ibea, gde3, smpso, moead-dra, ar-moea, lmocso,
          age-moea2, ccmo, c-taea, pps, medley]
stats:
  indicators: [igd]
