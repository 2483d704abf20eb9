"""Designs that carry a bent front on past its known ends.

Predictions fall back towards the mean beyond the last design, so they seldom promise the decades
that lie there. The variables' own trend along the front is followed instead.
"""

from collections import Counter

import numpy as np

from emo_ext.types import Floats
from emo_runner.solvers.geometry import first_front
from emo_runner.solvers.surrogate.domain import Domain
from emo_runner.solvers.surrogate.objective_data import ObjectiveData

# The trend is taken from this share of the front next to the end...
_NEAR_THE_END = 0.3
# ...if that holds so many designs.
_FEWEST = 4
# A variable has a trend if it is correlated this strongly with the objective.
_CLEAR_TREND = 0.7
# A best design that has withstood so many tries is left alone.
_MOST_TRIES = 2


class Extrapolation:
    def __init__(self, objective_data: ObjectiveData, domain: Domain) -> None:
        self._objective_data, self._domain = objective_data, domain
        self._tries: Counter[tuple[int, bytes]] = Counter()

    def design(self) -> Floats:
        """The features of an untried design, as a row; or no row."""
        objective_data = self._objective_data
        features, f = (
            objective_data.features[objective_data.feasible],
            objective_data.f[objective_data.feasible],
        )
        if not len(f):
            return features[:0]
        front = first_front(f)
        count = int(_NEAR_THE_END * len(front))
        if count < _FEWEST:
            return features[:0]
        for k in np.flatnonzero(objective_data.bends.bent).tolist():
            rows = front[np.argsort(f[front, k], kind="stable")[:count]]
            end = k, features[rows[0]].tobytes()
            if self._tries[end] == _MOST_TRIES:
                continue
            self._tries[end] += 1
            # The second try goes half as far.
            step = self._trend(features[rows], f[rows, k]) / self._tries[end]
            if len(found := self._domain.usable(self._moved(features[rows[0]], step))):
                return found
        return features[:0]

    def _trend(self, features: Floats, values: Floats) -> Floats:
        """From the middle of these designs to the first, in each variable that has a trend."""
        x, y = features - features.mean(axis=0), (values - values.mean())[:, None]
        together = abs((x * y).sum(axis=0))
        has_trend = together > _CLEAR_TREND * np.sqrt((x * x).sum(axis=0) * (y * y).sum())
        return np.where(has_trend & ~self._domain.unordered, x[0], 0)

    def _moved(self, features: Floats, step: Floats) -> Floats:
        return np.where(step != 0, (features + step).clip(0, 1), features)[None]
