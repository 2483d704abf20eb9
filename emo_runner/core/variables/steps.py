"""Values on steps, as people would type them: 0.3, and not 0.30000000000000004."""

import math
from collections.abc import Callable
from fractions import Fraction

from emo_ext.types import Flags, Floats
from emo_runner.errors import InputError

_MOST_STEPS = 10**12
# A user's value may miss a step by this share of a step.
_NEAR = 1e-6


def count_steps(low: float, high: float, step: float) -> int:
    """The upper bound need not lie on a step."""
    span = _as_typed(high) - _as_typed(low)
    return math.floor(span / _as_typed(step) + Fraction(1, 10**9))


def require_steps(low: float, high: float, step: float) -> None:
    steps = count_steps(low, high, step)
    if steps > _MOST_STEPS:
        raise InputError(f"gives over {_MOST_STEPS:,} values; raise or remove it", "step")
    if steps < 1 and low < high:
        raise InputError("is larger than the range; lower it", "step")


def stepper(low: float, high: float, step: float) -> Callable[[float], float]:
    """From a number of steps to the value there."""
    exact_low, exact_step = _as_typed(low), _as_typed(step)
    denominator = math.lcm(exact_low.denominator, exact_step.denominator)
    start, stride = int(exact_low * denominator), int(exact_step * denominator)
    return lambda count: min((start + int(count) * stride) / denominator, high)


def is_off(values: Floats, nearest: Floats, step: float) -> Flags:
    """Which values are not the `nearest` ones on a step?"""
    return abs(nearest - values) > _NEAR * step


def off_the_steps(values: Floats, nearest: Floats, step: float) -> str:
    """A message on the first value that is off; or nothing."""
    off = is_off(values, nearest, step)
    if not off.any():
        return ""
    return (
        f"is {values[off][0]:.15g}, which is on no step of {step:g}; the nearest is "
        f"{nearest[off][0]:.15g}"
    )


def _as_typed(number: float) -> Fraction:
    """0.1 is a tenth, not the binary number nearest to it."""
    return Fraction(repr(number))
