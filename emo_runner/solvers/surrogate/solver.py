"""Fit, search the predictions, pay for the most promising designs, and again."""

import math

import numpy as np
from pydantic import Field

from emo_ext.population import Population
from emo_runner.core import parameters
from emo_runner.core.settings import Integer
from emo_runner.solvers.registry import Use, solver
from emo_runner.solvers.search import Search
from emo_runner.solvers.surrogate.domain import Domain
from emo_runner.solvers.surrogate.history import History
from emo_runner.solvers.surrogate.planning import Planner

_MOST_EVALUATIONS = 1000
# Spread evenly before anything is fitted. Like all else it does not depend on the budget, so that
# a larger one continues a run.
_FIRST_DESIGNS = 12

_NO_MORE = "surrogate has no further design to try, so a run ended before its budget"
_NONE_FOUND = (
    "surrogate found no further design that meets the formulas, so a run ended before its budget. "
    "There may be more: give them under `initial`, or compute one variable from the others"
)
_AT_LIMIT = f"a run of surrogate ended at its limit of {_MOST_EVALUATIONS:,} evaluations"
_NO_ROOM = (
    "surrogate found no design that meets the constraints' formulas, so a run ended before its "
    "budget; check them against the variables' bounds. `emo pick` shows the nearest miss"
)


class Parameters(parameters.Parameters):
    batch: Integer = Field(4, ge=1, le=100, description="designs at a time; at least `workers`")

    def remarks(self, workers: int) -> list[str]:
        idle = f"only {self.batch} of the {workers} workers get a design; set `batch: {workers}`"
        return [idle] * (workers > self.batch)


@solver(
    "surrogate",
    "Gaussian processes choose each design; for 20 to 1,000 evaluations",
    notes="Our own method. It follows levels and chains, and takes up to 50 variables and 10 "
    "objectives, but no permutations.",
    parameters=Parameters,
    use=Use.EXPENSIVE,
    priority="either",
    population="none",
    scales="free",
    variables=("real", "binary", "mixed"),
    permutations=False,
    revision=2,
    max_variables=50,
    max_objectives=10,
    max_evaluations=_MOST_EVALUATIONS,
)
def surrogate(search: Search, parameters: Parameters) -> Population:
    domain, evaluator = Domain(search.problem, search.rng), search.evaluator
    history = History(search, domain)
    planner, batch = Planner(search, domain, history), parameters.batch
    while search.running(history.population):
        if not len(history.f) and len(history.failures) >= 2 * _FIRST_DESIGNS:
            raise search.nothing_works()
        if (missing := _FIRST_DESIGNS - len(history.tried)) > 0 or not len(history.f):
            designs = domain.apart(math.ceil(max(missing, 1) / batch) * batch, history.tried)
        else:
            designs = planner.designs(batch)
            domain.note(domain.points(designs))
            others = domain.apart(batch - len(designs), np.vstack([history.tried, designs]))
            designs = np.vstack([designs, others])
        if not len(designs) and not len(history.f) and not len(history.failures):
            history.evaluate(domain.nearest_miss[None])
            search.notes.append(_NO_ROOM)
            evaluator.stop()
        elif len(designs) and evaluator.used < _MOST_EVALUATIONS:
            history.evaluate(designs[: _MOST_EVALUATIONS - evaluator.used])
        else:
            exhausted = _NO_MORE if domain.enumerable else _NONE_FOUND
            search.notes.append(_AT_LIMIT if len(designs) else exhausted)
            evaluator.stop()
    return history.population
