"""Solvers. Every module here is imported, and registers what it defines."""

from emo_runner.core.discovery import import_submodules
from emo_runner.solvers.registry import SOLVERS, SolverSpec

__all__ = ["SOLVERS", "SolverSpec"]

import_submodules(__name__)
