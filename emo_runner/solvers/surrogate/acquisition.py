"""The acquisition function, which chooses the candidate to evaluate next: the one that is expected
to bring the known front nearest to the predicted ones, as IGD+ measures it."""

import numpy as np

from emo_ext.cascade.thinning import thinned
from emo_ext.distances import nearest_both_ways
from emo_ext.rng import Rng
from emo_ext.surrogate.gains import gains, shortfalls
from emo_ext.types import Floats, Indices
from emo_runner.solvers.surrogate.candidates import BOUNDS, CAUTIOUS, Candidates
from emo_runner.solvers.surrogate.domain import Domain
from emo_runner.solvers.surrogate.ends import FrontEnds
from emo_runner.solvers.surrogate.predictor import Predictor
from emo_runner.solvers.surrogate.ranking import Ranking

# The means of eight equally likely stretches of the normal distribution.
_DRAWS = np.array([-1.65, -0.89, -0.49, -0.16, 0.16, 0.49, 0.89, 1.65])
# Designs whose features are nearer to each other than this count as one.
_SAME_DESIGN = 1e-5
# The gains of so many leaders are counted again together, which is quicker than one by one.
_RECOUNTED = 8
# The candidates per confidence bound whose gains are counted; that takes time.
_LISTED = 150
# A predicted front with fewer designs is filled up with the next best.
_FEW = 30
# In units of the front: the distance from each target while no feasible design is known.
_FAR = 10.0
# A chosen design is expected to turn out this many deviations from its mean.
_EXPECTED_DEVIATIONS = -1
# A design for an end of the front needs this chance of being feasible.
_LIKELY = 0.5


class Acquisition:
    """For one ranking in one round. `tried` holds features, and `known` feasible objectives."""

    def __init__(
        self,
        candidates: Candidates,
        ranking: Ranking,
        domain: Domain,
        predictor: Predictor,
        tried: Floats,
        known: Floats,
        rng: Rng,
    ) -> None:
        self._ranking, self._domain, self._predictor, self._known = (
            ranking,
            domain,
            predictor,
            known,
        )
        rows, targets = [], []
        for f, violation in zip(candidates.f, candidates.violation, strict=True):
            seen = ranking.seen(f)
            front = _spread(ranking.front(seen, violation), ranking.scaled(f))
            targets.append(f[front])
            rows.append(
                front if len(front) >= _FEW else ranking.best(seen, violation, _LISTED, rng)
            )
        cautious = BOUNDS.index(CAUTIOUS)
        rows.append(ranking.extremes(candidates.f[cautious], candidates.violation[cautious]))
        self.front = targets[cautious]
        # The points of the predicted fronts, and how far the known front is from each.
        self._targets = ranking.scaled(np.vstack(targets)).T.copy()
        self._distances = np.full(self._targets.shape[1], _FAR)
        if len(known):
            self._cover(known)

        listed = candidates[np.unique(np.concatenate(rows))]
        untried = domain.untried(listed.features)
        self._listed = listed = listed[untried[listed.excess[untried] == 0]]
        self._places = domain.for_distances(listed.features)
        # Each candidate's distance from the tried designs; `_room` also counts the chosen ones.
        self._first_room = nearest_both_ways(self._places, domain.for_distances(tried))[0]
        self._room = self._first_room
        draws = np.column_stack([_DRAWS[rng.permutation(len(_DRAWS))] for _ in known.T])
        self._samples = ranking.scaled(predictor.objectives(listed.prediction[:, :, None], draws))
        self._chance = predictor.chance(listed.prediction)
        self._gains = self._expected(np.arange(len(self._places)))

    def best(self, must_gain: bool) -> Candidates | None:
        """If none gains, the one farthest from all tried designs."""
        if not (free := self._room > _SAME_DESIGN).any():
            return None
        # Near a design of this batch, a prediction is right or wrong together with that one's.
        weights = self._chance * free * self._room / np.maximum(self._first_room, _SAME_DESIGN)
        current = np.zeros(len(weights), bool)
        # Gains only fall, so only the leaders need counting again.
        while True:
            order = np.argsort(-self._gains * weights, kind="stable")
            if current[order[0]]:
                break
            rows = order[~current[order]][:_RECOUNTED]
            self._gains[rows] = self._expected(rows)
            current[rows] = True
        if self._gains[order[0]] * weights[order[0]] > 0:
            return self._listed[order[:1]]
        return None if must_gain else self._listed[np.array([self._room.argmax()])]

    def at_an_end(self, ends: FrontEnds) -> Candidates | None:
        """A design that may become the best in one objective."""
        rows = np.flatnonzero((self._room > _SAME_DESIGN) & (self._chance > _LIKELY))
        row = ends.challenger(self._known, self._listed.f[BOUNDS.index(CAUTIOUS), rows])
        return None if row is None else self._listed[rows[[row]]]

    def expect(self, features: Floats, prediction: Floats) -> None:
        """Count these chosen or pending designs as known, and as turning out well."""
        self._cover(self._predictor.objectives(prediction, _EXPECTED_DEVIATIONS))
        gaps = nearest_both_ways(self._places, self._domain.for_distances(features))[0]
        self._room = np.minimum(self._room, gaps)

    def _cover(self, f: Floats) -> None:
        self._distances = np.minimum(
            self._distances, shortfalls(self._ranking.scaled(f), self._targets)
        )

    def _expected(self, rows: Indices) -> Floats:
        samples = self._samples[rows].reshape(-1, len(self._targets))
        return gains(samples, self._targets, self._distances).reshape(-1, len(_DRAWS)).sum(axis=1)


def _spread(rows: Indices, scaled: Floats) -> Indices:
    rows = rows[-3 * _LISTED :]
    return rows[thinned(scaled[rows], _LISTED, 1)]
