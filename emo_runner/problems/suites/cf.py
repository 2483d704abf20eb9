"""CF1-10 (Zhang et al. 2008, for CEC 2009)."""

import numpy as np

from emo_ext.problems.cf import Cf
from emo_ext.types import Floats
from emo_runner.problems.registry import Suite
from emo_runner.problems.suites import fronts
from emo_runner.problems.suites.numbered import Family
from emo_runner.problems.suites.uf import SOURCE, box

_CURVES = (
    {1: lambda t: 1 - t, 2: lambda t: 1 - np.sqrt(t), 3: lambda t: 1 - t**2}
    | dict.fromkeys((4, 5), lambda t: 1 - t + np.clip(t / 2 - 0.25, 0, 0.125))
    | dict.fromkeys(
        (6, 7), lambda t: np.max([(1 - t) ** 2, (1 - t) / 2, np.sqrt(1 - t) / 4], axis=0)
    )
)
_REACH = {1: 0, 2: 1, 8: 4}


def _meridians(shares: list[float], count: int) -> Floats:
    """On the sphere, f1 has these shares of f1^2 + f2^2. The pole is only a limit of them."""
    f3 = np.linspace(0, 1, count, endpoint=False)
    return np.vstack(
        [np.column_stack([np.sqrt(np.outer(1 - f3**2, [s, 1 - s])), f3]) for s in shares]
    )


def _front(function: Cf, n: int) -> Floats:
    number = function.number
    if number == 8:
        return _meridians([0, 0.25, 0.5, 0.75, 1], n // 5)
    if number > 8:
        patches = fronts.unobstructed(function, fronts.sphere(n, 3))
        return np.vstack([patches, _meridians([0], round((2 * n) ** 0.5))])
    return fronts.unobstructed(function, fronts.graph(21 if number == 1 else n, _CURVES[number]))


_FAMILY = Family(
    Suite.CONSTRAINED,
    SOURCE,
    lambda number, d, m, _: Cf(number, d),
    _front,
    variables=lambda number, m: 10,
    objectives=lambda number: 3 if number > 7 else 2,
    space=lambda number, d, m: box(d, m, _REACH.get(number, 2)),
)
for _number, _summary in enumerate(
    (
        "21 points",
        "convex, in pieces",
        "concave, in pieces; multimodal",
        "three lines",
        "three lines; multimodal",
        "three curves",
        "three curves; multimodal",
        "five arcs of a sphere",
        "pieces of a sphere",
        "pieces of a sphere; multimodal",
    ),
    1,
):
    _FAMILY.register(f"cf{_number}", _number, f"linked variables; {_summary}")
