"""Designs that were measured once, but that solvers cannot reach now."""

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.core.problem import Problem
from emo_runner.core.variables import spans
from emo_runner.core.variables.numeric import Numeric
from emo_runner.core.variables.shares import Shares
from emo_runner.core.variables.steps import is_off

# What a history says of such a design, whose values are still true.
OUT_OF_REACH = "outside the present bounds or steps"
# In ranges of a variable. Beyond this, distances would overflow and tell nothing more.
_FARTHEST = 1e6


def beyond_bounds(problem: Problem, designs: Floats) -> Flags:
    """The rows that no result may hold. So is a fraction where only whole numbers exist."""
    is_beyond = np.zeros(len(designs), bool)
    for variable, span in _numeric(problem):
        block = variable.filled(designs[:, span])
        is_beyond |= ((block < variable.low) | (block > variable.high)).any(axis=1)
        if variable.dtype is not float:
            is_beyond |= (block != np.rint(block)).any(axis=1)
    return is_beyond


def out_of_reach(problem: Problem, designs: Floats) -> Flags:
    """The rows beyond the bounds or off the steps."""
    is_out = beyond_bounds(problem, designs)
    for variable, span in spans(problem.model.variables):
        if isinstance(variable, Numeric | Shares) and variable.step:
            block = variable.filled(designs[~is_out, span])
            is_out[~is_out] = is_off(block, variable.nearest(block), variable.step).any(axis=1)
    return is_out


def exact_points(problem: Problem, designs: Floats) -> Floats:
    """Solvers' coordinates, which for designs out of reach are neither clipped nor rounded."""
    space = problem.model.design_space
    points = np.array(problem.points(designs.clip(space.lower, space.upper)))
    rows = np.flatnonzero(out_of_reach(problem, designs))
    for variable, span in _numeric(problem):
        margin = _FARTHEST * ((variable.high - variable.low) or 1)
        block = variable.filled(designs[rows, span])
        points[rows, span] = variable.locate(
            block.clip(variable.low - margin, variable.high + margin)
        )
    return points


def _numeric(problem: Problem) -> list[tuple[Numeric, slice]]:
    """Only numbers can lie beyond their bounds and still mean something."""
    variables = spans(problem.model.variables)
    return [(each, span) for each, span in variables if isinstance(each, Numeric)]
