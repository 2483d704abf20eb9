"""ZDT1-4 and 6 (Zitzler, Deb and Thiele 2000)."""

from functools import partial

import numpy as np

from emo_ext.problems.zdt import Zdt
from emo_ext.types import Floats
from emo_runner.core.problem import Knowledge, Model
from emo_runner.core.space import Reals
from emo_runner.errors import InputError
from emo_runner.problems.registry import register
from emo_runner.problems.suites.fronts import non_dominated
from emo_runner.problems.suites.scalable import Sized

_SUMMARIES = {
    1: "convex",
    2: "concave",
    3: "disconnected",
    4: "convex, multimodal",
    6: "concave, biased",
}


def _front(number: int, n: int) -> Floats:
    f1 = np.linspace(0.280775 if number == 6 else 0, 1, n)
    f2 = 1 - (f1**2 if number in (2, 6) else np.sqrt(f1))
    if number == 3:
        return non_dominated(np.column_stack([f1, f2 - f1 * np.sin(10 * np.pi * f1)]))
    return np.column_stack([f1, f2])


def _build(number: int, settings: Sized) -> Model:
    if settings.objectives not in (None, 2):
        raise InputError(f"zdt{number} always has 2 objectives; remove the key", "objectives")
    usual = 30 if number <= 3 else 10
    d = settings.variables or usual
    low, high = (-5, 5) if number == 4 else (0, 1)
    return Model(
        function=partial(Zdt, number, d),
        space=Reals([0] + [low] * (d - 1), [1] + [high] * (d - 1)),
        objectives=["f1", "f2"],
        tags=(f"d{d}",) if d != usual else (),
        known=Knowledge(pareto_front=partial(_front, number)),
    )


for _number, _summary in _SUMMARIES.items():
    register(f"zdt{_number}", f"{_summary}; two objectives", Sized, partial(_build, _number))
