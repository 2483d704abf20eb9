"""Built-in problems. Importing a suite's module registers it."""

from emo_runner.problems import dtlz, maf, wfg, zdt
from emo_runner.problems.registry import PROBLEMS, ProblemSpec

__all__ = ["PROBLEMS", "ProblemSpec", "dtlz", "maf", "wfg", "zdt"]
