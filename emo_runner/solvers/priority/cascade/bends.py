"""Straight scales for each level, so that a probability of 1e-6 does not tie with one of 1e-12."""

import numpy as np

from emo_ext.population import Population
from emo_ext.types import Floats
from emo_runner.core.bends import Evidence, bend_near_best
from emo_runner.core.penalties import penalised
from emo_runner.solvers.search import Search
from emo_runner.solvers.straightening import Straightener

# An earlier level resolves four decades as it is, and a needless scale thins out its front where
# the later levels must be judged by it.
_ON_EARLIER_LEVELS = Evidence(crowding=1e-4)


class LevelBends:
    """A level of several objectives goes by its front, and one of a single by random designs."""

    def __init__(self, search: Search, levels: list[slice], random_designs: Population) -> None:
        self._search, self._levels = search, levels
        all_columns = np.arange(levels[-1].stop)
        self._straighteners = [
            Straightener(search, all_columns[level], _ON_EARLIER_LEVELS) for level in levels[:-1]
        ]
        self._straighteners.append(Straightener(search, all_columns[levels[-1]]))
        self._single_widths = np.zeros(len(all_columns))

        has_slack = search.priority.seen_slack().sum(axis=0) > 0
        evaluated = np.isfinite(random_designs.objectives).all(axis=1)
        for level in levels[:-1]:
            f = random_designs.f[evaluated, level]
            if f.shape[1] > 1 or has_slack[level].any() or not len(f):
                continue
            bends = bend_near_best(f[~penalised(f), 0])
            if bends.bent.any():
                no_floor = np.array([-np.inf])
                search.evaluator.straighten(
                    all_columns[level], bends.pivots, bends.widths, no_floor
                )
                self._single_widths[level] = bends.widths

    def review(self, fronts: list[Population]) -> bool:
        """Given each level's front: have the scales changed?"""
        changes = [
            straightener.is_due and straightener.review(front)
            for straightener, front in zip(self._straighteners, fronts, strict=True)
        ]
        return any(changes)

    def in_plain_units(self, margins: Floats) -> Floats:
        """Each is taken where its scale is finest, so that it ties nothing that was told apart."""
        widths = self._single_widths + np.hstack(
            [each.bends.widths for each in self._straighteners]
        )
        return margins * np.where(widths > 0, widths, 1)
