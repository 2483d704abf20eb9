"""Solvers. Importing a solver's module registers it."""

from emo_runner.solvers.decomposition import moead, moead_de, moeadd
from emo_runner.solvers.dominance import nsga2, nsga3
from emo_runner.solvers.priority import basc, pl_nsga2
from emo_runner.solvers.registry import SOLVERS, SolverSpec

__all__ = [
    "SOLVERS",
    "SolverSpec",
    "basc",
    "moead",
    "moead_de",
    "moeadd",
    "nsga2",
    "nsga3",
    "pl_nsga2",
]
