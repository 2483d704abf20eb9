"""Built-in problems. Every module here is imported, and registers what it defines."""

from emo_runner.core.discovery import import_submodules
from emo_runner.problems.registry import PROBLEMS, ProblemSpec

__all__ = ["PROBLEMS", "ProblemSpec"]

import_submodules(__name__)
