"""Units for the objectives, taken from differences alone so that no unit or offset matters."""

import numpy as np

from emo_ext.rows import cliffs
from emo_ext.types import Floats

# A scale is at most so many times the spread of its level's recent children.
_FAR = 30


class Scales:
    def __init__(self, f: Floats, levels: list[slice]) -> None:
        # Only random designs tell a penalty: later, those that tie lie below a cliff of their own.
        reach = cliffs(f)
        self._penalised = f.min(axis=0) + 50 * reach
        self._levels, self._last_level = levels, levels[-1]
        ranges = np.minimum(np.ptp(f, axis=0), reach)
        self.overall = np.where(ranges > 0, ranges, 1).clip(1e-215)
        self._first = self.overall
        # The same, with the last level's in the proportions of its own front.
        self.of_last_front = self.overall

    def _spread(self, f: Floats, columns: slice = slice(None)) -> Floats:
        """Without penalties and the largest few values, which are often far off the front."""
        ordered = np.sort(f, axis=0)
        if (ordered[-1] > self._penalised[columns]).any():
            ordered = np.sort(np.where(f > self._penalised[columns], ordered[0], f), axis=0)
        return ordered[-1 - int(0.03 * len(f))] - ordered[0]

    def follow(self, members: Floats, children: list[Floats]) -> None:
        """Move towards the spread of all members. `children` are each level's own recent ones."""
        wanted = self._spread(members)
        # A level that conflicts with none would be resolved ever more finely, to no end.
        shrunk = (wanted / self._first)[self._last_level].min()
        wanted = np.maximum(wanted, 0.1 * self._first * min(shrunk, 1))
        # An objective may explode far from its optimum, which says nothing of it there.
        nearby = np.hstack(
            [
                self._spread(f, columns) if len(f) > 20 else np.zeros(f.shape[1])
                for f, columns in zip(children, self._levels, strict=True)
            ]
        )
        wanted = np.minimum(wanted, np.where(nearby > 0, _FAR * nearby, np.inf))
        wanted = wanted.clip(self.overall / 3, self.overall * 2)
        self.overall = wanted.clip(1e-30 * self._first, 1e6 * self._first)

    def fit_last_front(self, f: Floats) -> None:
        last = self._last_level
        shares = self._spread(f[:, last], last) / self.overall[last]
        self.of_last_front = self.overall.copy()
        if shares.any():
            self.of_last_front[last] *= (shares / shares.max()).clip(0.01)
