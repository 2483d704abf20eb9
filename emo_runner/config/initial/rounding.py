"""Mixtures whose parts were rounded, so that they miss their total: 33.3, 33.3 and 33.3."""

from decimal import Decimal

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.core.problem import Problem
from emo_runner.core.variables import spans

# A part may be off by half of its row's last digit, but by no more than this share of its range
# or of itself: thirds written as 0.33 are rounded, but 0.3 and 0.6 are another recipe.
_MOST_BY_DIGITS = 0.02
# However many digits it has, it may be off by this share of its range, since people dose by hand.
_BY_DOSING = 0.0025
# Slopes are measured over this share of what a part may be off by.
_PROBE = 0.01
# One step meets a single sum. Several sums that share parts need more.
_MOST_STEPS = 20
# An imbalance is what exceeds an equality's tolerance. A step goes so much further, to end in the
# middle of that; or this share of its way, if that is less.
_TOLERANCE = 1e-9
_MOST_OVERSHOOT = 1e-7
# Parts keep so many digits if they still add up, so that 66.65 is not 66.6500000005.
_DIGITS = 9


def unrounded(problem: Problem, designs: Floats) -> Floats:
    """Each design that rounding has moved off the equalities is put back; the others stay."""
    model, designs = problem.model, designs.copy()
    is_continuous, is_real = np.zeros((2, designs.shape[1]), bool)
    for variable, span in spans(model.variables):
        is_continuous[span], is_real[span] = variable.continuous, variable.dtype is float
    for may_move in (is_continuous, is_real):  # a part on a step stays there if others can move
        for balanced in (_balanced, _projected):
            rows = np.flatnonzero(model.imbalance(designs) > 0)
            if not (len(rows) and may_move.any()):
                break
            leeway = _leeway(problem, designs[rows], may_move)
            moved = balanced(problem, designs[rows], leeway)
            is_near = ~(abs(moved - designs[rows]) > leeway).any(axis=1)
            fits = is_near & (model.imbalance(moved) == 0)
            designs[rows[fits]] = moved[fits]
    return designs


def _leeway(problem: Problem, designs: Floats, may_move: Flags) -> Floats:
    """How far each value may be off. A part that was left out is exactly 0."""
    space = problem.model.design_space
    ranges = space.upper - space.lower
    by_dosing = np.where(may_move & (designs != 0), _BY_DOSING * ranges, 0)
    is_part = _slopes(problem, designs, by_dosing) != 0
    parts = (row[each] for row, each in zip(designs, is_part, strict=True))
    last_digits = np.array([min(map(_last_digit, row), default=0) for row in parts])
    most = _MOST_BY_DIGITS * np.maximum(ranges, abs(designs))
    by_digits = np.minimum(last_digits[:, None] / 2, most)
    return np.where(is_part, np.maximum(by_digits, by_dosing), 0)


def _last_digit(value: float) -> float:
    """What a 1 in its last place is worth: 0.1 for 33.3, and 1 for any whole number."""
    exponent = Decimal(f"{value:.12g}").as_tuple().exponent
    return float(f"1e{min(int(exponent), 0)}")


def _slopes(problem: Problem, designs: Floats, leeway: Floats) -> Floats:
    """Of the imbalance, per leeway. Each is measured uphill, since downhill lies the kink at 0."""
    imbalance, slopes = problem.model.imbalance, np.zeros(designs.shape)
    before = imbalance(designs)
    for column in np.flatnonzero(leeway.any(axis=0)):
        probes = np.zeros(designs.shape)
        probes[:, column] = _PROBE * leeway[:, column]
        above, below = imbalance(designs + probes), imbalance(designs - probes)
        slopes[:, column] = np.where(above > below, above - before, before - below) / _PROBE
    return np.nan_to_num(slopes)


def _balanced(problem: Problem, designs: Floats, leeway: Floats) -> Floats:
    """Newton's steps, which are shortest in units of the leeway."""
    model, space = problem.model, problem.model.design_space
    designs, excess = designs.copy(), model.imbalance(designs)
    overshoot = np.minimum(_TOLERANCE, _MOST_OVERSHOOT * excess)
    for _ in range(_MOST_STEPS):
        rows = np.flatnonzero(excess > 0)
        if not len(rows):
            break
        x = designs[rows]
        slopes = _slopes(problem, x, leeway[rows])
        is_at_bound = np.where(slopes > 0, x <= space.lower, x >= space.upper)
        slopes[is_at_bound] = 0
        steepness = (slopes * slopes).sum(axis=1)
        length = (excess + overshoot)[rows] / np.where(steepness > 0, steepness, np.inf)
        designs[rows] = (x - length[:, None] * slopes * leeway[rows]).clip(space.lower, space.upper)
        excess = model.imbalance(designs)
    short = np.reshape([float(f"{each:.{_DIGITS}g}") for each in designs.flat], designs.shape)
    short = np.where(leeway > 0, short, designs)
    return np.where((model.imbalance(short) == 0)[:, None], short, designs)


def _projected(problem: Problem, designs: Floats, leeway: Floats) -> Floats:
    """As a run would move them. That meets several sums at once, but moves the parts at 0 too."""
    if not problem.model.move:
        return designs
    moved = problem.designs(problem.model.move(problem.points(designs)))
    return np.where(leeway > 0, moved, designs)
