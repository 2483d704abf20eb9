"""LIR-CMOP1-14 (Fan et al. 2019)."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from emo_ext.problems.lircmop import WAVES, Lircmop
from emo_ext.types import Floats
from emo_runner.core.settings import any_case
from emo_runner.problems.registry import Suite
from emo_runner.problems.suites import fronts
from emo_runner.problems.suites.numbered import Family
from emo_runner.problems.suites.scalable import Sized


class Settings(Sized):
    form: Annotated[Literal["platemo", "jmetal"], any_case] = Field(
        "platemo", description="jmetal gives numbers 2 to 4 the optimal variables of number 1"
    )

    def tags(self, usual_variables: int) -> tuple[str, ...]:
        tags = super().tags(usual_variables)
        return (*tags, "jmetal") if self.form == "jmetal" else tags


def _troughs(depth: float, curve: Floats) -> Floats:
    """The wave's lowest points, or the curve's where they lie below it. Each stands for an arc of
    length 0.013, as in the published samples."""
    across = (np.arange(-4, 5) - 0.25) / 2
    below = np.interp(across, (curve[:, 0] - curve[:, 1]) / 2**0.5, curve.sum(axis=1) / 2**0.5)
    along = np.maximum(depth - 1, below)
    f = np.column_stack([along + across, along - across]) / 2**0.5
    return f[(f >= 0).all(axis=1)]


def _front(function: Lircmop, n: int) -> Floats:
    number = function.number
    if number > 12:
        return fronts.sphere(n, 3) * (1.7057 if number == 13 else 1.75)
    f = fronts.graph(n, lambda t: 1 - (t**2 if number in (1, 3, 6, 9, 12) else np.sqrt(t)))
    if number <= 4:
        return f[(np.sin(20 * np.pi * f[:, 0]) >= 0.5) | (number <= 2)] + 0.5
    if number <= 6:
        return fronts.unobstructed(function, f + 0.7057)
    if number <= 8:
        return fronts.pushed(function, f + 0.7057, f, 3)
    f *= 1.7057
    ends = f[[0, -1]]
    inner = fronts.unobstructed(function, _troughs(WAVES[number], f) if number > 10 else f[1:-1])
    return fronts.non_dominated(np.vstack([inner, fronts.pushed(function, ends, ends, 1)]))


_FAMILY = Family(
    Suite.CONSTRAINED,
    "Fan et al. 2019. It follows PlatEMO 4.15; jMetalPy 1.10 agrees with that only on lircmop1.",
    lambda number, d, m, settings: Lircmop(number, d, settings.form == "jmetal"),
    _front,
    variables=lambda number, m: 30,
    objectives=lambda number: 3 if number > 12 else 2,
    settings=Settings,
)
for _numbers, _summary in {
    (1, 2): "a thin feasible strip",
    (3, 4): "a thin feasible strip, in pieces",
    (5, 6): "infeasible ellipses bar the way",
    (7, 8): "the front is the edge of an infeasible ellipse",
    (9, 10): "a wave cuts the front into pieces",
    (11, 12): "a wave leaves only a few points",
    (13, 14): "infeasible shells bar the way; three objectives",
}.items():
    for _number in _numbers:
        _FAMILY.register(f"lircmop{_number}", _number, _summary)
