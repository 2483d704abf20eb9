"""The stretches of a run for which a solver plans.

On a costly model they end at fixed counts. Nothing then depends on the budget, so a larger one
finds all of the smaller run in the record.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from emo_runner.solvers.search import Search


@dataclass(frozen=True)
class Stage:
    """The evaluations between two counts; by default the whole budget, which may yet change."""

    search: Search
    begins: int = 0
    fixed_end: int | None = None

    @property
    def ends(self) -> int:
        return self.fixed_end or self.search.budget

    @property
    def length(self) -> int:
        return self.ends - self.begins

    @property
    def left(self) -> int:
        return self.ends - self.search.evaluator.used

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        return (self.search.evaluator.used - self.begins) / self.length


def endless_stages(search: Search, round_numbers: Sequence[int], shortest: int) -> Iterator[Stage]:
    """Each ends at one of these numbers times a power of ten, as most budgets do."""
    for power in count():
        for number in round_numbers:
            stage = Stage(search, search.evaluator.used, number * 10**power)
            if stage.length >= shortest:
                yield stage
