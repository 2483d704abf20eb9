"""Which values are marked on an axis."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator

from emo_ext.types import Floats
from emo_runner.report.figures.drawing.text import SMALL, width_of
from emo_runner.report.figures.model import Axis, tick_text

# More numbers than these would clutter a small panel.
_MOST_STEPS = 6
# The least gap between two numbers, in font sizes.
_GAP = 0.8
# With so many digits, a budget of 100000 is still written out.
_USUAL_DIGITS = 6
_ROUND_STEPS = [1, 2, 5, 10]


@dataclass(frozen=True)
class Ticks:
    shares: Floats
    labels: list[str]


def ticks_across(axis: Axis, length: float, size: float = SMALL) -> Ticks:
    """As many as fit beside each other, or else two on different lines."""
    for steps in range(_MOST_STEPS, 0, -1):
        ticks = ticks_of(axis, steps)
        widths = np.array([width_of(label, size) for label in ticks.labels])
        needed = (widths[1:] + widths[:-1]) / 2 + _GAP * size
        if (np.abs(np.diff(ticks.shares)) * length >= needed).all():
            return ticks
    return Ticks(ticks.shares[[0, -1]], [ticks.labels[0], f"\n{ticks.labels[-1]}"])


def ticks_of(axis: Axis, steps: int = _MOST_STEPS) -> Ticks:
    """At least two round values, which part the axis into about so many steps or fewer."""
    labels = _logarithmic(axis, steps) if axis.log else []
    if len(labels) < 2:
        labels = _linear(axis, steps)
    return Ticks(axis.shares(np.array(labels, float)), labels)


def _round_values(low: float, high: float, steps: int, whole: bool) -> list[float]:
    locator = MaxNLocator(steps, steps=_ROUND_STEPS, integer=whole, min_n_ticks=2)
    values = np.asarray(locator.tick_values(low, high)).tolist()
    decimals = 1 - math.floor(math.log10(values[1] - values[0]))
    rounded = [round(value, decimals) for value in values]
    return [value for value in rounded if low <= value <= high]


def _linear(axis: Axis, steps: int) -> list[str]:
    """With as many digits as say each value exactly."""
    values = _round_values(*axis.limits, steps, axis.whole)
    if len(values) < 2:  # rounding took one past a limit
        return _linear(axis, steps + 1)
    digits = _USUAL_DIGITS
    while any(float(tick_text(value, digits)) != value for value in values):
        digits += 1
    return [tick_text(value, digits) for value in values]


def _logarithmic(axis: Axis, steps: int) -> list[str]:
    """Powers of ten, with round multiples if there is room. A short axis may have none."""
    low, high = axis.limits
    first, last = math.log10(low), math.log10(high)
    decades = range(math.floor(first), math.ceil(last) + 1)
    for factors in ((1, 2, 5), (1, 3), (1,)):
        values = [float(f"{factor}e{power}") for power in decades for factor in factors]
        values = [value for value in values if low <= value <= high]
        if len(values) <= steps + 1:
            break
    else:
        values = [10.0**power for power in _round_values(first, last, steps, whole=True)]
    return [tick_text(value) for value in values]
