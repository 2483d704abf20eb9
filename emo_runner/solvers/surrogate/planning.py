"""One round: from the history to the next designs."""

import numpy as np

from emo_ext.types import Floats
from emo_runner.solvers.search import Search
from emo_runner.solvers.surrogate.aim import aims_of
from emo_runner.solvers.surrogate.choosing import Shortlist
from emo_runner.solvers.surrogate.domain import Domain
from emo_runner.solvers.surrogate.ends import Ends
from emo_runner.solvers.surrogate.forecast import Forecast
from emo_runner.solvers.surrogate.gaps import into_widest_gap
from emo_runner.solvers.surrogate.history import History
from emo_runner.solvers.surrogate.lessons import Lessons
from emo_runner.solvers.surrogate.onwards import Onwards
from emo_runner.solvers.surrogate.prospecting import KEPT, Prospector

# Of so many designs, three may go to aims that gain little by IGD+, if there is need.
_TURNS = 4
# The fronts of the earlier levels, which decide what is best.
_EARLIER_LEVELS_TURN = 0
# The empty decades of a bent front, and those beyond its ends.
_BENDS_TURN = 1
# An objective's best value.
_ENDS_TURN = 3
# Until so many designs are known, finding the parts of the front matters more than its ends.
_BEFORE_ENDS = 24


class Planner:
    def __init__(self, search: Search, domain: Domain, history: History) -> None:
        self._domain, self._history, self._rng = domain, history, search.rng
        self._aims = aims_of(search.priority)
        self._ends = Ends(self._aims[-1], search.priority)
        self._lessons = Lessons(history, search.priority)
        self._onwards = Onwards(self._lessons, domain)
        self._forecast = Forecast(
            history, self._lessons, domain.unordered, search.problem.model.noisy
        )
        self._prospector = Prospector(domain, self._forecast, self._aims, search.rng)
        self._predicted: Floats = history.f[:0]

    def designs(self, count: int) -> Floats:
        """Their features; fewer if the predictions suggest no more."""
        history, lists = self._history, self._shortlists()
        chosen = history.tried[:0]
        for number in range(len(history.tried), len(history.tried) + count):
            turn, phase = divmod(number, _TURNS)
            if phase == _BENDS_TURN and len(unpredicted := self._for_a_bend()):
                chosen = np.vstack([chosen, unpredicted])
                continue
            best = None
            if phase == _EARLIER_LEVELS_TURN and len(lists) > 1:
                best = lists[turn % (len(lists) - 1)].best(must_gain=True)
            elif phase == _ENDS_TURN and number >= _BEFORE_ENDS:
                best = lists[-1].at_an_end(self._ends)
            if not (best := best or lists[-1].best(must_gain=False)):
                break
            chosen = np.vstack([chosen, best.features])
            for each in lists:
                each.expect(best)
        return chosen

    def _for_a_bend(self) -> Floats:
        features = into_widest_gap(self._history, self._lessons.bends, self._domain)
        if not len(features):
            features = self._onwards.design()
        if len(features):
            self._domain.note(self._domain.points(features))
        return features

    def _shortlists(self) -> list[Shortlist]:
        history, forecast, rng = self._history, self._forecast, self._rng
        lessons = self._lessons
        if lessons.update():
            forecast.forget_objectives()
            self._predicted = lessons.f[:0]
        forecast.learn()
        known, spread = forecast.known(), _spread(lessons.f)
        starts = []
        for aim in self._aims:
            aim.measure(np.vstack([known if len(known) else lessons.f, self._predicted]), spread)
            starts.append(aim.best(aim.seen(lessons.f), 1.0 * ~lessons.feasible, KEPT, rng))
        prospects = self._prospector.prospects(lessons.features[np.unique(starts)])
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
