"""Trials as the arrays that the Gaussian processes are fitted to."""

import numpy as np

from emo_ext.distances import nearest_both_ways
from emo_ext.types import Flags, Floats
from emo_runner.core.estimates import Tally, distinct_designs
from emo_runner.core.problem import Problem
from emo_runner.core.trials import State, Trials

# Values are squared and subtracted, which beyond this would overflow.
LARGEST_VALUE = 1e150


class TrainingData:
    """`features`, `f`, `g` and `feasible` have a row per design that is done.

    `f` holds all objectives, minimised. `g` holds the constraints that only the model can tell,
    with a column for each side of a band. `failures` holds the features of the designs that
    failed, and `tried` those of all. The arrays named `partial_` are like these, for trials that
    have only some values, and NaN for the others.
    """

    def __init__(self, problem: Problem) -> None:
        self._model, self._names = problem.model, problem.names
        self.expects_noise = problem.model.noisy
        self._signs = np.array(problem.priority.signs)
        self.features = self.failures = self.tried = np.empty((0, len(problem.lower)))
        self.f = np.empty((0, len(self._signs)))
        self.g = self._constraints(Trials.joined(self._names, []))
        self.feasible = np.empty(0, bool)
        # The model's values that the formulas of objectives use, with rows of their own.
        formulas = [each for each in problem.model.formula_objectives.values() if each.is_numeric]
        self.used_names = list(dict.fromkeys(name for each in formulas for name in each.uses))
        self.used_features, self.used_values = self.features, np.empty((0, len(self.used_names)))
        self.partial_features, self.partial_f, self.partial_g = self.features, self.f, self.g

    @property
    def is_noisy(self) -> bool:
        """Is the model said to be, or has any design been measured twice with different results?"""
        if self.expects_noise:
            return True
        firsts, design = distinct_designs(np.vstack([self.features, self.partial_features]))
        if len(firsts) == len(design):
            return False
        values = np.block([[self.f, self.g], [self.partial_f, self.partial_g]])
        return bool(Tally.of(values, design, len(firsts)).squares.any())

    def add(self, trials: Trials, asked: Floats, evaluated: Floats, is_inside: Flags) -> None:
        """Trials that are not pending, with their features before and after any move onto the
        equalities. One that is not inside the bounds counts as infeasible."""
        is_failed, is_done = trials.state == State.FAILED, trials.state == State.DONE
        done = trials[is_done].with_columns(self._names)
        failures = _farthest_first(asked[is_failed], evaluated[~is_failed])
        self.tried = np.vstack([self.tried, asked])
        self.failures = np.vstack([self.failures, failures])
        self.features = np.vstack([self.features, evaluated[is_done]])
        self.f = np.vstack([self.f, self._minimised(done)])
        self.g = np.vstack([self.g, self._constraints(done)])
        self.feasible = np.append(self.feasible, done.feasible & is_inside[is_done])
        self._add_used(done, evaluated[is_done])

    def add_partial(self, trials: Trials, features: Floats) -> None:
        """Those without any value are passed over."""
        has_values = self._model.has_values(trials)
        partial = trials[has_values].with_columns(self._names)
        self.partial_features = np.vstack([self.partial_features, features[has_values]])
        self.partial_f = np.vstack([self.partial_f, self._minimised(partial)])
        self.partial_g = np.vstack([self.partial_g, self._constraints(partial)])
        self._add_used(partial, features[has_values])

    def sort(self) -> None:
        """By features, so that the order in which the designs were added no longer matters."""
        rows = np.lexsort(self.features.T)
        self.features = self.features[rows]
        self.f = self.f[rows]
        self.g = self.g[rows]
        self.feasible = self.feasible[rows]
        self.tried = self.tried[np.lexsort(self.tried.T)]

    def _add_used(self, trials: Trials, features: Floats) -> None:
        self.used_features = np.vstack([self.used_features, features])
        self.used_values = np.vstack([self.used_values, trials.values(self.used_names)])

    def _minimised(self, trials: Trials) -> Floats:
        return np.asarray((trials.f * self._signs).clip(-LARGEST_VALUE, LARGEST_VALUE))

    def _constraints(self, trials: Trials) -> Floats:
        """The columns of `g`. A Gaussian process would learn the kink of a whole band badly."""
        model = self._model
        if model.constrained and not model.constraints:  # it tells only their sum
            return trials.violation[:, None]
        answers = np.hstack([trials.f, trials.outputs, trials.constraints])
        columns: list[Floats] = [np.empty((len(trials), 0))]
        for place in model.measured:
            if place in model.sides:
                columns += [side(trials.x, answers) for side in model.sides[place]]
            else:
                columns.append(trials.constraints[:, place])
        return np.column_stack(columns)


def _farthest_first(failures: Floats, others: Floats) -> Floats:
    """The order decides a fit's last digits, and so which designs a resumed run asks for."""
    if not (len(failures) and len(others)):
        return failures
    distances = nearest_both_ways(failures, others)[0]
    return failures[np.argsort(-distances, kind="stable")]
