"""Evolutionary multi-objective optimisation, with priorities.

The names in `__all__` are the public interface. Every submodule is private.
"""

from typing import TYPE_CHECKING, Any

from emo_runner.core.version import VERSION as __version__
from emo_runner.errors import InputError

if TYPE_CHECKING:
    from emo_runner.api import (
        Population,
        Problem,
        Record,
        Result,
        Search,
        load,
        problem,
        rank,
        register_problem,
        register_solver,
        run,
        solve,
    )

__all__ = [
    "InputError",
    "Population",
    "Problem",
    "Record",
    "Result",
    "Search",
    "__version__",
    "load",
    "problem",
    "rank",
    "register_problem",
    "register_solver",
    "run",
    "solve",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `emo --help` does not wait for NumPy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from emo_runner import api

    return getattr(api, name)
