"""DAS-CMOP1-9 (Fan et al. 2020)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from emo_ext.problems.dascmop import Dascmop
from emo_ext.types import Floats
from emo_runner.core.settings import Probability
from emo_runner.problems.registry import Suite
from emo_runner.problems.suites import fronts
from emo_runner.problems.suites.numbered import Family
from emo_runner.problems.suites.scalable import Sized


class Settings(Sized):
    difficulty: Annotated[list[Probability], Field(min_length=3, max_length=3)] | None = Field(
        None,
        description="of diversity, feasibility and convergence, each from 0 to 1; by default "
        "[0, 0.5, 0.5] for numbers 1 and 2, else [0.5, 0.5, 0.5]",
    )

    def tags(self, usual_variables: int) -> tuple[str, ...]:
        return (*super().tags(usual_variables), *(f"{each:g}" for each in self.difficulty or ()))


def _kernel(number: int, d: int, m: int, settings: Settings) -> Dascmop:
    return Dascmop(number, d, settings.difficulty or [0 if number <= 2 else 0.5, 0.5, 0.5])


def _front(function: Dascmop, n: int) -> Floats:
    x, waves = np.arange(400_001) / 400_000, (np.sin, np.cos)[: function.objectives - 1]
    positions = fronts.mesh([x[wave(20 * np.pi * x) >= function.threshold] for wave in waves], n)
    f = function.shapes(positions) + function.nearest
    return fronts.pushed(function, f, np.ones_like(f), min(function.farthest - function.nearest, 3))


_FAMILY = Family(
    Suite.CONSTRAINED,
    "Fan et al. 2020. It follows pymoo 0.6.2, with PlatEMO's difficulties as defaults.",
    _kernel,
    _front,
    variables=lambda number, m: 30,
    objectives=lambda number: 3 if number > 6 else 2,
    settings=Settings,
)
_PLATEMO = dict.fromkeys((1, 2, 3), "PlatEMO's distance also sums over the first variable.") | {
    9: "PlatEMO has other optimal variables."
}
_SHAPES = ("concave", "convex", "disconnected")

for _number, _summary in enumerate(
    (
        *_SHAPES,
        *(f"{shape}, multimodal" for shape in _SHAPES),
        "a plane, multimodal",
        "a sphere, multimodal",
        "a sphere",
    ),
    1,
):
    _FAMILY.register(
        f"dascmop{_number}", _number, f"adjustable; {_summary}", _PLATEMO.get(_number, "")
    )
