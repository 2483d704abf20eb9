"""Finding out during a run that its model is noisy, and holding back evaluations for repeats.

Noise is first *suspected*, and then *confirmed* by repeating designs. Until then the search keeps
its whole budget. Only the run's own evaluations raise a suspicion early on, so that the run takes
the same path whatever other runs have shown, and when it is resumed.
"""

import math
import time

import numpy as np

from emo_ext.callback import Callback
from emo_ext.function import Function
from emo_ext.population import Population
from emo_ext.types import Floats
from emo_runner.core.limits import MAX_EVALUATIONS
from emo_runner.core.result import Noise
from emo_runner.core.trials import Provenance, Trials
from emo_runner.models.evaluations import Evaluations
from emo_runner.models.noise_test import SAME_WITHIN
from emo_runner.solvers.noise.draws import Draws, LatestDraws, keys_of
from emo_runner.solvers.noise.duplicates import Duplicates
from emo_runner.solvers.noise.finalists import Finalists
from emo_runner.solvers.noise.ranking import best_designs, violation_of
from emo_runner.solvers.noise.repeats import Repeater
from emo_runner.solvers.registry import Solver, Use
from emo_runner.solvers.search import Search

# The share of the evaluations, and of the time, that is held back from the search.
_REPEATS_SHARE = 0.25
# A smaller budget has too little to spare: a check, and two samples of one design.
_LEAST_BUDGET = 10
# The last check repeats one of the best designs for every so many evaluations of the search...
_EVALUATIONS_PER_CHECK = 30
# ...and at most so many. A model whose values do not vary loses no more than these.
_MOST_CHECKS = 20
# Differences below this share of a value, and of the values' spread, are not worth any repeats.
_NEGLIGIBLE = 1e-5
# Nor, for a value near 0, are those below this share of the spread.
_ROUNDING = 1e-12
# After a search that the clock has ended, the repeats are planned for this share of the time left.
_TIME_PLANNED = 0.9
# The most designs in the result of a solver that has no population.
_USUAL_SIZE = 100


def watch_for_noise(
    search: Search, function: Function, solver: Solver, time_limit: float | None
) -> "NoiseWatch | None":
    """Puts a watch on the function, unless its model is known to be exact."""
    if not (isinstance(function, Callback) and isinstance(books := function.compute, Evaluations)):
        return None
    if not books.noise_test:
        return None
    # `surrogate` never goes by its budget, so that a larger one continues its run.
    watch = NoiseWatch(search, books, time_limit, is_paced=solver.use is not Use.EXPENSIVE)
    function.compute = watch
    search.room_before_repeats = watch.room
    return watch


class NoiseWatch:
    """It stands between a run's `Callback` and its books, and so sees every evaluation."""

    def __init__(
        self, search: Search, books: Evaluations, time_limit: float | None, is_paced: bool
    ) -> None:
        """A solver that `is_paced` may go by its budget, and so must hear early of a cut."""
        self._search, self._problem, self._books = search, search.problem, books
        self._draws, self._duplicates = LatestDraws(self._problem), Duplicates(self._problem)
        self.repeater = Repeater(self._problem, books)
        self._checks: list[Draws] = []
        self._budget, self._searched = search.evaluator.limit, 0
        self._search_budget = self._budget - round(_REPEATS_SHARE * self._budget)
        self._seconds = time_limit or math.inf
        self._began, self._deadline = time.monotonic(), books.deadline
        self._search_deadline = self._began + (1 - _REPEATS_SHARE) * self._seconds
        self._is_suspected = self._problem.model.noisy
        self._is_confirmed = False
        has_room = self._budget >= _LEAST_BUDGET
        # Which of the three steps are still to come.
        test = books.noise_test if has_room and not self._is_suspected else None
        self._awaits_test = bool(test and test.is_worthwhile())
        self._awaits_early_check = has_room and is_paced
        self._awaits_last_check = has_room

    @property
    def trouble(self) -> str:
        return self._books.trouble

    def close(self) -> None:
        self._books.close()

    def room(self) -> int:
        """How many evaluations are sure to be the search's."""
        room = self._search_budget - self._searched
        may_end = self._awaits_last_check and (self._is_suspected or self._awaits_test)
        return room if may_end and room > 0 else self._left()

    def __call__(self, points: Floats) -> tuple[Floats, Floats]:
        """Answers the first points only, if the search ends among them."""
        books, room = self._books, self._search_budget - self._searched
        may_end = self._awaits_last_check and (self._is_suspected or self._awaits_test)
        is_initial = self._problem.initial and not self._searched
        if not may_end or is_initial or self._is_confirmed:
            return self._evaluated(points)
        books.deadline = self._search_deadline
        answers, violation = self._evaluated(points[:room] if room > 0 else points)
        if self._is_confirmed:
            return answers, violation
        books.deadline = self._deadline
        rest = points[len(answers) :][: self._left()]
        if not len(rest) or time.monotonic() > self._deadline:
            return answers, violation
        more_answers, more_violation = self._evaluated(rest)
        return np.vstack([answers, more_answers]), np.concatenate([violation, more_violation])

    def _evaluated(self, points: Floats) -> tuple[Floats, Floats]:
        answers, violation = self._books(points)
        self._searched += len(answers)
        self._draws.add(points, answers)
        if not self._is_suspected:
            self._is_suspected = self._shows_noise(points[: len(answers)], answers)
            self._search.seems_noisy = self._is_suspected
        if self._is_suspected and self._awaits_early_check:
            self._awaits_early_check = not self._check(1)
        is_due = self._searched >= self._search_budget or time.monotonic() > self._search_deadline
        if is_due and not self._is_confirmed:
            self._check_at_last()
        return answers, violation

    def _shows_noise(self, points: Floats, answers: Floats) -> bool:
        if self._books.has_drawn or self._duplicates.differ(points, answers):
            return True
        if not self._awaits_test:
            return False
        verdict = self._books.answers_differently()
        self._awaits_test = verdict is None
        return bool(verdict)

    def _left(self) -> int:
        return self._budget - self._searched - self.repeater.count

    def _check_at_last(self) -> None:
        """On the best designs, since noise may be confined to some. Other runs' findings count."""
        self._is_suspected |= self._books.is_known_noisy
        if self._is_suspected and self._awaits_last_check:
            count = min(max(self._searched // _EVALUATIONS_PER_CHECK, 1), _MOST_CHECKS)
            self._awaits_last_check = not self._check(count)

    def _check(self, count: int) -> bool:
        """Repeat so many of the best designs, to see if their values vary. Could it be done?"""
        problem, initial = self._problem, self._draws.initial
        draws = Draws.joined([self._draws.all(), *self._checks])
        if not len(draws.points) or not self._left():
            return False
        points, tally = draws.by_design(problem)
        designs = problem.designs(points)
        violation = violation_of(problem, designs, tally.means)
        rows = best_designs(problem.priority, tally.means, violation, count)
        # An initial design's values need not have come from the model, so it takes two more draws.
        is_initial = np.isin(keys_of(designs[rows]), list(initial))
        rows = np.concatenate([rows, rows[is_initial][:1]])[::-1][: self._left()]
        values = self.repeater.values(points[rows], len(rows), self._deadline)
        self._checks.append(Draws.of(problem, points[rows], values))

        of_model = self._draws.all()
        of_model = of_model.only(~np.isin(of_model.keys(problem), list(initial)))
        self._is_confirmed |= self._varies(Draws.joined([of_model, *self._checks]))
        if self._is_confirmed:
            self._books.note_noise()
            self._books.deadline = self._search_deadline
            limits = max(self._search_budget, self._searched), (1 - _REPEATS_SHARE) * self._seconds
        else:
            limits = self._searched + self._left(), self._seconds
        self._search.evaluator.lower_limits(*limits)
        return bool(len(self._checks[-1].points))

    def _varies(self, draws: Draws) -> bool:
        if not len(draws.points):
            return False
        tally = draws.by_design(self._problem)[1]
        with np.errstate(all="ignore"):
            low, high = np.quantile(np.nan_to_num(tally.means), [0.25, 0.75], axis=0)
            size = abs(tally.means)
            least = np.maximum(_NEGLIGIBLE * np.minimum(size, high - low), SAME_WITHIN * size)
            least = np.maximum(least, _ROUNDING * (high - low))
            return bool((np.sqrt(tally.squares) > least).any())

    def verdict(self, best: Trials, are_finalists: bool) -> Noise:
        """On a result with these best designs."""
        if are_finalists:
            return Noise.ESTIMATED
        if not self._is_suspected:
            return Noise.UNSEEN
        if any(len(each.points) for each in self._checks) and not self._is_confirmed:
            return Noise.NEGLIGIBLE
        are_means = len(best) and (best.estimated.samples > 1).all()
        return Noise.AVERAGED if are_means else Noise.UNREPEATED

    def finalists(self, final: Population, origin: Provenance) -> Trials | None:
        """The run's result, given its solver's. It is None if the solver's stands."""
        self._check_at_last()
        if not self._is_confirmed:
            return None
        problem, search = self._problem, self._search
        latest = Draws.joined([self._draws.all(), *self._checks])
        answers = np.hstack([final.objectives, search.evaluator.reported(final)[1]])
        held = Draws.of(problem, final.x, answers)
        keys, places = np.unique(held.keys(problem), return_index=True)
        older = held.only(places[~np.isin(keys, latest.keys(problem))])
        if not (budget := self._affordable()):
            return None
        # A solver that has not converged owes its margins to the noise.
        margins = None if search.coarse else search.margins
        draws = Draws.joined([older, latest])
        finalists = Finalists(problem, margins, self.repeater, draws, self._deadline)
        most = search.size if search.size > 1 else _USUAL_SIZE
        if not (measured := finalists.measured(budget, most, origin)):
            return None
        search.margins, search.coarse = finalists.margins, False
        return measured

    def _affordable(self) -> int:
        """The evaluations for the repeats: all that are left, if time and reason allow."""
        evaluator = self._search.evaluator
        is_open_ended = self._budget == MAX_EVALUATIONS
        if not (evaluator.timed_out or evaluator.reached_at or is_open_ended):
            return self._left()
        count = self._searched * _REPEATS_SHARE / (1 - _REPEATS_SHARE)
        if evaluator.timed_out and self._books.paid:
            now = time.monotonic()
            rate = self._books.paid / (now - self._began)
            count = min(count, _TIME_PLANNED * rate * (self._deadline - now))
        return min(max(math.ceil(count), 0), self._left())
