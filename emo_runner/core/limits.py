"""Sizes far above real use, past which input is refused rather than left to exhaust a machine."""

MAX_OBJECTIVES = 100
MAX_VARIABLES = 100_000
# Options times count, over all choices: each column keeps its own labels.
MAX_OPTIONS = 1_000_000
MAX_POPULATION = 100_000
# Solvers with weights or pairwise distances need memory quadratic in the population.
MAX_LATTICE = 10_000
MAX_POPULATION_VALUES = 50_000_000
MAX_EVALUATIONS = 10**12
MAX_RUNS = 1_000_000
MAX_SEED = 2**63 - 1
