"""One round: from the history to the next designs."""

import numpy as np

from emo_ext.types import Floats
from emo_runner.solvers.search import Search
from emo_runner.solvers.surrogate.aim import aims_of
from emo_runner.solvers.surrogate.choosing import Shortlist
from emo_runner.solvers.surrogate.domain import Domain
from emo_runner.solvers.surrogate.forecast import Forecast
from emo_runner.solvers.surrogate.history import History
from emo_runner.solvers.surrogate.prospecting import KEPT, Prospector

# The earlier levels' fronts decide what is best, so one design in so many may go to them.
_EARLIER_EVERY = 4


class Planner:
    def __init__(self, search: Search, domain: Domain, history: History) -> None:
        self._domain, self._history, self._rng = domain, history, search.rng
        self._aims = aims_of(search.priority)
        self._forecast = Forecast(history, domain.unordered, search.problem.model.noisy)
        self._prospector = Prospector(domain, self._forecast, self._aims, search.rng)
        self._predicted = history.f[:0]

    def designs(self, count: int) -> Floats:
        """Their features; fewer if the predictions suggest no more."""
        history, lists = self._history, self._shortlists()
        chosen = history.tried[:0]
        for number in range(len(history.tried), len(history.tried) + count):
            turn, phase = divmod(number, _EARLIER_EVERY)
            earlier = len(lists) > 1 and not phase and lists[turn % (len(lists) - 1)].best(True)
            if not (best := earlier or lists[-1].best(False)):
                break
            chosen = np.vstack([chosen, best.features])
            for each in lists:
                each.expect(best)
        return chosen

    def _shortlists(self) -> list[Shortlist]:
        history, forecast, rng = self._history, self._forecast, self._rng
        forecast.learn()
        known, spread = forecast.known(), _spread(history.f)
        starts = []
        for aim in self._aims:
            aim.measure(np.vstack([known if len(known) else history.f, self._predicted]), spread)
            starts.append(aim.best(aim.seen(history.f), 1.0 * ~history.feasible, KEPT, rng))
        prospects = self._prospector.prospects(history.features[np.unique(starts)])
        lists = [
            Shortlist(prospects, aim, self._domain, forecast, history.tried, known, rng)
            for aim in self._aims
        ]
        self._predicted = np.vstack([each.front for each in lists])
        return lists


def _spread(f: Floats) -> Floats:
    """For each objective a positive width, on which outliers have no bearing."""
    spreads = []
    for distances in (f - f.min(axis=0)).T:
        distances = np.unique(distances[distances > max(1e-100 * distances.max(), 1e-290)])
        spreads.append(distances[len(distances) // 4] if len(distances) else 1.0)
    return np.array(spreads)
