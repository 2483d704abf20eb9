"""Which prospect to pay for next: the one expected to bring the known front nearest to the
predicted ones, as IGD+ measures it."""

import numpy as np

from emo_ext.cascade.thinning import thinned
from emo_ext.distances import nearest_both_ways
from emo_ext.rng import Rng
from emo_ext.surrogate.gains import gains, shortfalls
from emo_ext.types import Floats, Indices
from emo_runner.solvers.surrogate.aim import Aim
from emo_runner.solvers.surrogate.domain import Domain
from emo_runner.solvers.surrogate.ends import Ends
from emo_runner.solvers.surrogate.forecast import Forecast
from emo_runner.solvers.surrogate.prospecting import SOBER, STANCES, Prospects

# The means of eight equally likely stretches of the normal distribution.
_DRAWS = np.array([-1.65, -0.89, -0.49, -0.16, 0.16, 0.49, 0.89, 1.65])
_SAME_DESIGN, _RECOUNTED = 1e-5, 8
# Designs per stance; a front with fewer than the second number is filled up with the next best.
_LISTED, _FEW = 150, 30
# A design for an end of the front needs this chance of being feasible.
_LIKELY = 0.5


class Shortlist:
    """For one aim in one round. `tried` holds features, and `known` feasible objectives."""

    def __init__(
        self,
        prospects: Prospects,
        aim: Aim,
        domain: Domain,
        forecast: Forecast,
        tried: Floats,
        known: Floats,
        rng: Rng,
    ) -> None:
        self._aim, self._domain, self._forecast, self._known = aim, domain, forecast, known
        rows, targets = [], []
        for f, violation in zip(prospects.f, prospects.violation, strict=True):
            seen = aim.seen(f)
            front = _spread(aim.front(seen, violation), aim.scaled(f))
            targets.append(f[front])
            rows.append(front if len(front) >= _FEW else aim.best(seen, violation, _LISTED, rng))
        sober = STANCES.index(SOBER)
        rows.append(aim.extremes(prospects.f[sober], prospects.violation[sober]))
        self.front, self._targets = targets[0], aim.scaled(np.vstack(targets)).T.copy()
        self._present = np.full(self._targets.shape[1], 10.0)
        if len(known):
            self._cover(known)

        listed = prospects[np.unique(np.concatenate(rows))]
        untried = domain.untried(listed.features)
        self._listed = listed = listed[untried[listed.excess[untried] == 0]]
        self._places = domain.located(listed.features)
        self._room = self._first_room = nearest_both_ways(self._places, domain.located(tried))[0]
        draws = np.column_stack([_DRAWS[rng.permutation(len(_DRAWS))] for _ in known.T])
        self._samples = aim.scaled(forecast.objectives(listed.prediction[:, :, None], draws))
        self._chance = forecast.chance(listed.prediction)
        self._gains = self._expected(np.arange(len(self._places)))

    def best(self, must_gain: bool) -> Prospects | None:
        """If none gains, the one farthest from all tried designs."""
        if not (free := self._room > _SAME_DESIGN).any():
            return None
        # Near a design of this batch, a prediction is right or wrong together with that one's.
        weights = self._chance * free * self._room / np.maximum(self._first_room, _SAME_DESIGN)
        current = np.zeros(len(weights), bool)
        # Gains only fall, so only the leaders need counting again.
        while not current[(order := np.argsort(-self._gains * weights, kind="stable"))[0]]:
            rows = order[~current[order]][:_RECOUNTED]
            self._gains[rows], current[rows] = self._expected(rows), True
        if self._gains[order[0]] * weights[order[0]] > 0:
            return self._listed[order[:1]]
        return None if must_gain else self._listed[np.array([self._room.argmax()])]

    def at_an_end(self, ends: Ends) -> Prospects | None:
        """A design that may become the best in one objective."""
        rows = np.flatnonzero((self._room > _SAME_DESIGN) & (self._chance > _LIKELY))
        row = ends.challenger(self._known, self._listed.f[STANCES.index(SOBER), rows])
        return None if row is None else self._listed[rows[[row]]]

    def expect(self, chosen: Prospects) -> None:
        """Count it as known, and as turning out well."""
        self._cover(self._forecast.objectives(chosen.prediction, -1))
        gaps = nearest_both_ways(self._places, self._domain.located(chosen.features))[0]
        self._room = np.minimum(self._room, gaps)

    def _cover(self, f: Floats) -> None:
        self._present = np.minimum(self._present, shortfalls(self._aim.scaled(f), self._targets))

    def _expected(self, rows: Indices) -> Floats:
        samples = self._samples[rows].reshape(-1, len(self._targets))
        return gains(samples, self._targets, self._present).reshape(-1, len(_DRAWS)).sum(axis=1)


def _spread(rows: Indices, scaled: Floats) -> Indices:
    rows = rows[-3 * _LISTED :]
    return rows[thinned(scaled[rows], _LISTED, 1)]
