"""UF1-10 (Zhang et al. 2008, for CEC 2009)."""

import numpy as np

from emo_ext.problems.uf import Uf
from emo_ext.types import Floats
from emo_runner.core.space import Reals
from emo_runner.problems.registry import Suite
from emo_runner.problems.suites import fronts
from emo_runner.problems.suites.numbered import Family

SOURCE = "Zhang et al. 2008, for CEC 2009. It follows pygmo 2.20, with which PlatEMO 4.15 agrees."
# For `box`, where it is not 1.
_REACH = {3: 0, 4: 2, 8: 2, 9: 2, 10: 2}


def box(d: int, m: int, reach: float) -> Reals:
    """The positions lie in [0, 1], and the others within `reach` of 0, or in [0, 1] too."""
    others = d - m + 1
    return Reals([0] * (m - 1) + [-reach] * others, [1] * (m - 1) + [reach or 1] * others)


def _front(function: Uf, n: int) -> Floats:
    number = function.number
    if number == 9:
        f = fronts.plane(n, 3)
        return f[3 * f[:, :2].min(axis=1) <= f[:, :2].max(axis=1) + 1e-5]  # the lattice has no 0
    if number > 7:
        return fronts.sphere(n, 3)
    if number <= 4:
        return fronts.graph(n, lambda t: 1 - (t**2 if number == 4 else np.sqrt(t)))
    f = fronts.graph(21 if number == 5 else n, lambda t: 1 - t)
    return f[np.sin(4 * np.pi * f[:, 0]) < 1e-12] if number == 6 else f


_FAMILY = Family(
    Suite.REAL,
    SOURCE,
    lambda number, d, m, _: Uf(number, d),
    _front,
    variables=lambda number, m: 30,
    objectives=lambda number: 3 if number > 7 else 2,
    space=lambda number, d, m: box(d, m, _REACH.get(number, 1)),
)
for _number, _summary in enumerate(
    (
        "convex",
        "convex",
        "convex, multimodal",
        "concave",
        "21 points, multimodal",
        "disconnected, multimodal",
        "linear",
        "a sphere",
        "two triangles",
        "a sphere, multimodal",
    ),
    1,
):
    _notes = "jMetalPy 1.10 differs." if _number in (1, 2, 3, 7, 9) else ""
    _FAMILY.register(f"uf{_number}", _number, f"linked variables; {_summary}", _notes)
