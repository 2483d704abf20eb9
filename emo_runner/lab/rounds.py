"""How much the last rounds of experiments improved the Pareto front."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emo_runner.core.priority import Priority
from emo_runner.core.result import best_rows
from emo_runner.core.trials import Trials
from emo_runner.indicators.hypervolume import volume

# Earlier rounds say little about whether to go on.
_MOST_ROUNDS = 3
# A tenth beyond the worst values lets the ends of the front count too.
_CORNER = 1.1
# With more objectives an exact hypervolume may take minutes.
_MOST_EXACT = 5


@dataclass(frozen=True)
class Round:
    # Its rows in the table.
    rows: Sequence[int]
    # How many of today's best designs it found.
    best: int
    # The share of today's hypervolume that it added.
    gain: float


def last_rounds(
    designs: Trials, rounds: Sequence[Sequence[int]], priority: Priority
) -> list[Round]:
    """The latest first. `rounds` hold rows, and a design's `id` is the first row that has it."""
    designs = designs[designs.feasible]
    if not len(designs):
        return []
    f = designs.f * priority.signs / 2  # so that no difference overflows
    spread = np.ptp(f, axis=0)
    scaled = (f - f.min(axis=0)) / np.where(spread > 0, spread, 1)
    corner, is_exact = np.full(f.shape[1], _CORNER), f.shape[1] <= _MOST_EXACT
    best = designs.id[best_rows(priority, designs)]
    is_known = np.ones(len(designs), bool)
    whole = after = volume(scaled, corner, is_exact)
    found = []
    for rows in rounds[::-1][:_MOST_ROUNDS]:
        is_known &= ~np.isin(designs.id, rows)
        before = min(volume(scaled[is_known], corner, is_exact), after)
        found.append(Round(rows, int(np.isin(best, rows).sum()), (after - before) / whole))
        after = before
    return found
