"""What proposed experiments are expected to give."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from emo_ext.rng import Rng
from emo_ext.types import Floats
from emo_runner.core.estimates import distinct_designs
from emo_runner.core.problem import Problem
from emo_runner.core.reach import exact_points
from emo_runner.core.texts import is_text
from emo_runner.core.trials import Trials
from emo_runner.solvers.initial import most_instructive
from emo_runner.solvers.surrogate.domain import Domain
from emo_runner.solvers.surrogate.response import ResponseModel, without_penalty

# From fewer designs not even the size of the error can be told.
FEWEST_DESIGNS = 4
# A fit's time grows with the cube of the number of rows.
_MOST_ROWS = 1000
# So many equally likely outcomes stand for a prediction.
_DRAWS = 201
# One standard deviation below the median, the median, and one above it.
_QUANTILES = (0.1587, 0.5, 0.8413)


class Forecast(NamedTuple):
    """The arrays have a row per design and a column per name; NaN if too little is known."""

    names: list[str]
    median: Floats
    # Half the width of the range that should hold two results in three.
    deviation: Floats


def forecast(problem: Problem, lessons: Trials, designs: Floats) -> Forecast:
    model, rng = problem.model, Rng(0)
    lessons = lessons[np.lexsort(np.hstack([lessons.values(model.value_names), lessons.x]).T)]
    if len(lessons) > _MOST_ROWS:
        lessons = lessons[most_instructive(lessons, problem, _MOST_ROWS)]
    domain = Domain(problem, rng)
    known, wanted = (domain.features(exact_points(problem, x)) for x in (lessons.x, designs))
    normal = np.array([NormalDist().inv_cdf((i + 0.5) / _DRAWS) for i in range(_DRAWS)])
    outcomes = {
        name: _outcomes(
            domain, known, lessons.values([name])[:, 0], wanted, normal[rng.permutation(_DRAWS)]
        )
        for name in problem.model.measured_names
    }
    for name, formula in model.formula_objectives.items():
        used = np.reshape([outcomes[each] for each in formula.uses], (-1, _DRAWS * len(designs)))
        outcomes[name] = formula.compute(np.tile(designs, (_DRAWS, 1)), used.T).reshape(_DRAWS, -1)
    names = [name for name in model.value_names if not is_text(lessons.values([name])).any()]
    draws = np.stack([outcomes[name] for name in names], axis=-1)
    low, median, high = np.quantile(np.where(np.isfinite(draws), draws, np.nan), _QUANTILES, axis=0)
    return Forecast(names, median, high / 2 - low / 2)


def _outcomes(
    domain: Domain, known: Floats, values: Floats, wanted: Floats, normal: Floats
) -> Floats:
    """A row per draw from the `normal` distribution, and a column per `wanted` design."""
    has_value = np.isfinite(values)
    known, values = known[has_value], without_penalty(values[has_value])
    if len(distinct_designs(known)[0]) < FEWEST_DESIGNS or values.min() == values.max():
        return np.full((len(normal), len(wanted)), np.nan)
    composites = domain.composites
    response = ResponseModel(composites.unordered_inputs, noisy=True, inputs=composites.inputs)
    response.learn(known, values)
    mean, deviation = response.predict(wanted)
    # The process takes its fitted settings for certain, which few rows do not warrant.
    doubt = np.sqrt(1 + known.shape[1] / len(known))
    return response.values(mean + normal[:, None] * doubt * np.hypot(deviation, response.noise))
