"""The sides of constraints that are bands, for solvers that predict each constraint.

A band's own value has a kink in its middle, just where the feasible designs are, and its sides
have none. They are computed from a model's answers, and are not stored.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.problem import Side
from emo_runner.models.forms.bands import limits_of
from emo_runner.models.forms.constraints import Constraint
from emo_runner.models.outputs import Outputs
from emo_runner.models.screen import scope_with


def formula_sides(
    formulas: Sequence[Constraint], outputs: Outputs, first_place: int
) -> dict[int, list[Side]]:
    """By their places, for the formulas that need the model and hold several limits."""
    sides: dict[int, list[Side]] = {}
    for place, formula in enumerate(formulas, first_place):
        if formula.needs_model and len(limits := limits_of(formula)) > 1:
            sides[place] = [partial(_of_limit, limit, outputs) for limit in limits]
    return sides


def equality_sides(outputs: Outputs, margin: float) -> dict[int, list[Side]]:
    """By their places, for the equalities whose signed values are among the outputs."""
    sides: dict[int, list[Side]] = {}
    for name, output in outputs.signed.items():
        column = outputs.names.index(output)
        place = outputs.constraints.index(name)
        sides[place] = [partial(_of_equality, column, sign, margin) for sign in (1, -1)]
    return sides


def _of_limit(limit: Constraint, outputs: Outputs, designs: Floats, answers: Floats) -> Floats:
    with np.errstate(all="ignore"):
        value, _ = limit.measure(scope_with(limit, designs, outputs, answers))
    return np.broadcast_to(value, len(designs))


def _of_equality(column: int, sign: int, margin: float, _: Floats, answers: Floats) -> Floats:
    return sign * answers[:, column] - margin
