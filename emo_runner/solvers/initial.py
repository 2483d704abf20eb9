"""Which of a problem's initial designs a run takes, and which of them its result must hold."""

import numpy as np

from emo_ext.rng import Rng
from emo_ext.types import Floats, Indices
from emo_runner.core.priority import Priority
from emo_runner.core.result import best_rows
from emo_runner.core.trials import FORMULA_VIOLATION, MODEL_VIOLATION, Trials

# The ranking squares and subtracts objectives, which beyond this would overflow.
_LARGEST_VALUE = 1e150


def count_unknown(initial: Trials) -> int:
    """How many designs lack an objective."""
    return int((~np.isfinite(initial.f).all(axis=1)).sum())


def most_promising(initial: Trials, priority: Priority, room: int) -> Floats:
    """All designs that are not known to be worse than `room` others."""
    known = np.flatnonzero(np.isfinite(initial.f).all(axis=1))
    if len(known) <= room:
        return initial.x
    # Where one part of the violation is unknown, the other still counts.
    parts = initial.values([MODEL_VIOLATION, FORMULA_VIOLATION])[known]
    violation = np.nan_to_num(parts).sum(axis=1)
    seen = priority.view(initial.f[known].clip(-_LARGEST_VALUE, _LARGEST_VALUE))
    best = priority.ranker().select(seen, violation, room, Rng(0))[0]
    return np.delete(initial.x, np.delete(known, best), axis=0)


def beating(initial: Trials, final: Trials, priority: Priority) -> Indices:
    """The rows of `initial` that dominate one of the best of `final`, or all its best if that has
    none. Not every solver keeps its best, and no result may be worse than what the user had."""
    rows = best_rows(priority, initial)
    front = final.f[best_rows(priority, final)]
    if not len(front):
        return rows
    return rows[[priority.fronts(np.vstack([front, initial.f[i]]))[:-1].any() for i in rows]]
