"""Settings that people can dial in. A variable with a step needs none of this."""

import math
from dataclasses import replace

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.problem import Problem
from emo_runner.core.variables import spans
from emo_runner.core.variables.rows import comparable
from emo_runner.core.variables.shares import Shares
from emo_runner.lab.holding import Held

# A range is divided into at least so many round values, which is finer than most instruments.
_FEWEST_VALUES = 500
# A value on a log scale keeps this many digits after its first.
_LOG_DECIMALS = 2
_SHARE_DECIMALS = 3
# These numbers of further decimals are tried, until a rounded design meets the formulas.
_FURTHER_DECIMALS = (0, 1, 3)
# One setting may move by so many units of its last digit, to make up for the rounding of others.
_FARTHEST = 20


def rounded(problem: Problem, designs: Floats, taken: Floats, held: Held) -> Floats:
    """Each still meets the formulas, and differs from the others and from those `taken`.

    A design for which no such rounding is found keeps its digits.
    """
    keys = {_key(design) for design in taken}
    results = held.exactly(designs)
    for row, design in enumerate(results):
        for further in _FURTHER_DECIMALS:
            nearby = _nearby(problem, design, further, held)
            is_allowed = ~problem.model.turns_away(nearby) & (held.deviation(nearby) == 0)
            found = next((each for each in nearby[is_allowed] if _key(each) not in keys), None)
            if found is not None:
                results[row] = found
                break
        keys.add(_key(results[row]))
    return results


def _key(design: Floats) -> bytes:
    return (comparable(design) + 0.0).tobytes()  # -0 is 0


def _nearby(problem: Problem, design: Floats, further: int, held: Held) -> Floats:
    """Designs with round values, the nearest first."""
    nearest, decimals = design.copy(), {}
    for variable, span in spans(problem.model.variables):
        if not variable.continuous or np.isnan(design[span]).any():
            continue
        if isinstance(variable, Shares):
            stepped = replace(variable, step=10.0 ** -(_SHARE_DECIMALS + further))
            nearest[span] = stepped.decode(design[None, span])[0]
            continue
        for column in range(span.start, span.stop):
            if held.columns[column] or variable.low == variable.high:
                continue
            places = -math.floor(math.log10((variable.high - variable.low) / _FEWEST_VALUES))
            if variable.log:
                places = max(places, _LOG_DECIMALS - math.floor(math.log10(design[column])))
            decimals[column] = places + further
            nearest[column] = round(float(design[column]), decimals[column])
    nearby = [nearest]
    for units in sorted({*range(-_FARTHEST, _FARTHEST + 1)} - {0}, key=lambda n: (abs(n), n)):
        for column, places in decimals.items():
            nearby.append(nearest.copy())
            nearby[-1][column] = round(float(nearest[column]) + units * 10.0**-places, places)
    space, coding = problem.model.design_space, problem.model.coding
    designs = np.clip(nearby, space.lower, space.upper)
    # Rounding may cross the threshold of a `when`.
    is_absent = np.isnan(problem.designs(problem.points(designs)) if coding else designs)
    return designs[(is_absent == np.isnan(design)).all(axis=1)]
