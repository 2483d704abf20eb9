"""How far a run has come: by its budget, or on a costly model by its evaluations so far."""

import math

from emo_runner.solvers.costly import is_costly
from emo_runner.solvers.search import Search

# Shares of the budget.
SCOUTING = 0.6
_LAST_NEW_START = 0.5

# On a costly model the schedules begin this far on, since the run may end at any time.
_FIRST_PROGRESS = 0.35
# They go on by this much for each time that the run grows e-fold. If prices rise faster, one design
# may drive out the rest before these have spread.
_PROGRESS_PER_LOG = 0.18
# The growth is counted from so many generations, since the first few say little.
_FIRST_GENERATIONS = 20


class Pace:
    """A run on a costly model never nears its end, and so it keeps its scouts."""

    def __init__(self, search: Search) -> None:
        self._search, self._evaluator = search, search.evaluator
        self._used_before = search.evaluator.used
        self.is_costly = is_costly(search.problem, search.time_limit)

    @property
    def horizon(self) -> int:
        """The number of evaluations to plan for."""
        return 2 * self._evaluator.used if self.is_costly else self._search.budget

    @property
    def progress(self) -> float:
        """The schedules run from 0 to 1, and stay as they are beyond that."""
        if not self.is_costly:
            return self._search.progress
        generations = (self._evaluator.used - self._used_before) / self._search.size
        growth = 1 + generations / _FIRST_GENERATIONS
        return _FIRST_PROGRESS + _PROGRESS_PER_LOG * math.log(growth)

    @property
    def is_scouting(self) -> bool:
        return self.is_costly or self.progress < SCOUTING

    @property
    def may_start_anew(self) -> bool:
        return self.is_costly or self.progress < _LAST_NEW_START
