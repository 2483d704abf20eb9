"""Ranking a population by levels that have `within`."""

import numpy as np

from emo_ext.rng import Rng
from emo_ext.selection.ranking import Ranker
from emo_ext.types import Floats, Indices
from emo_runner.core.priority import Priority


class _Anchored(Ranker):
    """Also selects the strictly best of each level with slack. The slack counts from those, so
    without them it would count from ever worse designs."""

    def __init__(self, priority: Priority) -> None:
        super().__init__([len(group) for group in priority.groups])
        self.set_slack(*priority.seen_slack())
        self._strict_at = [
            priority.up_to(depth).strict_at_last().ranker()
            for depth, group in enumerate(priority.groups, 1)
            if any(any(priority.slack[column]) for column in group)
        ]

    def select(
        self, f: Floats, violation: Floats | None, count: int, rng: Rng
    ) -> tuple[Indices, Floats]:
        order, keys = super().select(f, violation, len(f), rng)
        is_anchor = np.zeros(len(f), bool)
        for ranker in self._strict_at:
            share = max(count // (2 * self.depth), 1)
            is_anchor[ranker.select(f[:, : ranker.columns], violation, share, rng)[0]] = True
        places = np.sort((~is_anchor[order]).argsort(kind="stable")[:count])
        rows, keys = order[places], keys[places]
        # Anchors breed as the best do, or their level would not improve.
        keys[is_anchor[rows], : self.depth] = 0
        by_front = np.lexsort(keys[:, self.depth - 1 :: -1].T)
        return rows[by_front], keys[by_front]


def level_ranker(priority: Priority) -> Ranker:
    """The last level is searched strictly: its slack only widens the final choice."""
    searched = priority.strict_at_last()
    return _Anchored(searched) if searched.slack else searched.ranker()
