"""How far a run has come, for all that `medley` does by a schedule."""

from emo_runner.solvers.costly import is_costly
from emo_runner.solvers.search import Search


class Pace:
    """A run on a costly model stays at the beginning of the schedule. Nothing then depends on the
    budget, so a larger one finds all of the smaller run in the record."""

    def __init__(self, search: Search) -> None:
        self._search, self._evaluator = search, search.evaluator
        self.is_costly = is_costly(search.problem, search.time_limit)

    @property
    def horizon(self) -> int:
        """The number of evaluations to plan for."""
        return max(2 * self._evaluator.used, 1) if self.is_costly else self._search.budget

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        return 0 if self.is_costly else self._search.progress
