"""Evolution on the predictions, which cost next to nothing."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emo_ext.rng import Rng
from emo_ext.types import Floats, Indices
from emo_runner.solvers.surrogate.aim import Aim
from emo_runner.solvers.surrogate.domain import Domain
from emo_runner.solvers.surrogate.forecast import Forecast


class Stance(NamedTuple):
    """How many deviations are added to the means."""

    objectives: float
    constraints: float


SOBER, HOPEFUL = Stance(0, 0.7), Stance(-1.8, -1)
STANCES = (SOBER, HOPEFUL)
# Designs per aim and stance that survive a generation.
KEPT = 40
_GENERATIONS, _CHILDREN, _RANDOM = 16, 96, 32


@dataclass(frozen=True)
class Prospects:
    """Designs, with a prediction as `Forecast` makes it; and for each stance, their objectives and
    their violation."""

    features: Floats
    # By how much they break the formulas.
    excess: Floats
    prediction: Floats
    f: Floats
    violation: Floats

    def __getitem__(self, rows: Indices) -> "Prospects":
        rest = (each[:, rows] for each in (self.prediction, self.f, self.violation))
        return Prospects(self.features[rows], self.excess[rows], *rest)

    @staticmethod
    def joined(*parts: "Prospects") -> "Prospects":
        fields = zip(*(vars(each).values() for each in parts), strict=True)
        return Prospects(*(np.concatenate(each, axis=int(i > 1)) for i, each in enumerate(fields)))


class Prospector:
    """It keeps the best designs for each aim and stance, also from one round to the next."""

    def __init__(self, domain: Domain, forecast: Forecast, aims: list[Aim], rng: Rng) -> None:
        self._domain, self._forecast, self._aims, self._rng = domain, forecast, aims, rng
        self._kept: Floats = np.empty((0, len(domain.steps)))

    def prospects(self, evaluated: Floats) -> Prospects:
        """All that it has looked at, starting from these features among others."""
        domain = self._domain
        met = [self._judged(np.vstack([self._kept, evaluated, domain.random(_RANDOM)]))]
        parents = self._survivors(met[0])
        for _ in range(_GENERATIONS):
            met.append(self._judged(domain.bred(parents.features, _CHILDREN)))
            parents = self._survivors(Prospects.joined(parents, met[-1]))
        self._kept = parents.features
        return Prospects.joined(*met)

    def _judged(self, features: Floats) -> Prospects:
        features, excess = self._domain.admit(features)
        forecast, added = self._forecast, np.array(STANCES).T[:, :, None, None]
        prediction = forecast.predict(features)
        violation = np.where(
            excess > 0, 1e6 * (1 + excess), forecast.violation(prediction, added[1])
        )
        return Prospects(
            features, excess, prediction, forecast.objectives(prediction, added[0]), violation
        )

    def _survivors(self, prospects: Prospects) -> Prospects:
        kept = np.zeros(len(prospects.features), bool)
        for f, violation in zip(prospects.f, prospects.violation, strict=True):
            for aim in self._aims:
                kept[aim.best(aim.seen(f), violation, KEPT, self._rng)] = True
                kept[aim.extremes(f, violation)] = True
        return prospects[np.flatnonzero(kept)]
