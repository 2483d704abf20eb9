"""C-DTLZ (Jain and Deb 2014), numbered as the DTLZ problems that they constrain."""

import numpy as np

from emo_ext.problems.cdtlz import Cdtlz
from emo_ext.types import Floats
from emo_runner.problems.registry import Suite
from emo_runner.problems.suites import fronts
from emo_runner.problems.suites.numbered import Family


def _front(function: Cdtlz, n: int) -> Floats:
    if function.number == 1:
        return fronts.plane(n, function.objectives) / 2
    f = fronts.sphere(n, function.objectives)
    if function.number == 4:
        return f / np.sqrt(1 - 0.75 * f.max(axis=1, keepdims=True) ** 2)
    return fronts.unobstructed(function, f)


_FAMILY = Family(
    Suite.CONSTRAINED,
    "Jain and Deb 2014. It follows pymoo 0.6.2, with the paper's number of variables.",
    lambda number, d, m, _: Cdtlz(number, d, m),
    _front,
    variables=lambda number, m: m + (4 if number == 1 else 9),
    objectives=lambda number: 3,
    scalable=(1, 2, 3, 4),
)
_FAMILY.register("c1-dtlz1", 1, "only a thin layer above the front is feasible")
_FAMILY.register(
    "c1-dtlz3",
    3,
    "an infeasible shell bars the way",
    "PlatEMO's distance is a tenth of this, which is much easier, and its radius differs with 2, 4 "
    "and 9 to 12 objectives.",
)
_FAMILY.register(
    "c2-dtlz2", 2, "caps of a sphere", "With 2 objectives PlatEMO's radius is 0.5, not 0.2."
)
_FAMILY.register("c3-dtlz4", 4, "the constraints' edges are the front")
