"""Which of an ending's designs make the result."""

import numpy as np

from emo_ext.cascade.thinning import thinned
from emo_ext.population import Population
from emo_ext.types import Indices
from emo_runner.core.priority import Priority
from emo_runner.solvers.priority.cascade.margins import Ending
from emo_runner.solvers.search import Search


def result_of(search: Search, ending: Ending) -> Population:
    """The best designs, evenly spread; and those from which the margins count, for pooling runs."""
    designs, margins = ending.designs, ending.margins
    by_objective = search.priority.view.columns.argsort()
    priority, f = search.priority.widened(margins[by_objective]), designs.f

    def best(by: Priority) -> Indices:
        ranker = by.ranker()
        return ranker.cut(f[:, : ranker.columns], designs.violation, 1)[1]

    def spread(rows: Indices, count: int) -> Indices:
        # An objective that varies by little more than its margin is noise, and must not count.
        units = np.maximum(np.ptp(f[rows], axis=0), 30 * margins).clip(1e-300)
        return rows[thinned((f[rows] - f[rows].min(axis=0)) / units, max(count, 1), 1)]

    rows, anchors = best(priority), np.empty(0, np.intp)
    for depth, size in enumerate(map(len, priority.groups[:-1]), 1):
        # Where all of a level's front is among the best anyway, it needs no room of its own.
        front = best(priority.up_to(depth).strict_at_last())
        missing = np.setdiff1d(front, rows if size > 1 else ())
        if len(missing):
            anchors = np.union1d(anchors, spread(missing, 1 if size == 1 else search.size // 20))
    last_level = slice(-len(priority.groups[-1]), None)
    tips = rows[f[rows, last_level].argmin(axis=0)]
    kept = np.union1d(anchors, tips[: max(search.size - len(anchors) - 1, 0)])
    others = np.setdiff1d(spread(rows, search.size - len(anchors)), kept)
    if len(others) + len(kept) > search.size:
        others = spread(others, search.size - len(kept))
    return designs[np.union1d(others, kept)]
