"""PL-A, PL-B and PL-C (Lai, Fiaschi, Cococcioni and Deb), as their published programs have them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from emo_ext.function import Function
from emo_ext.problems.prioritised import PlA, PlB, PlC
from emo_ext.types import Floats
from emo_runner.core.priority import Priority
from emo_runner.core.problem import Knowledge, Model
from emo_runner.core.space import Reals, numbered
from emo_runner.problems.registry import ProblemSettings, Suite, grouped, register


def _ring(priority: Priority) -> Floats | None:
    if priority.kind != "levels" or list(map(sorted, priority.groups)) != [[0, 1, 2], [3, 4]]:
        return None
    q, angle = np.meshgrid(np.linspace(1, 3, 20), np.linspace(0, 2 * np.pi, 100, endpoint=False))
    x = [2 + np.sqrt(q) * np.cos(angle), 2 + np.sqrt(q) * np.sin(angle), 45 / (9 + q)]
    return PlA()(np.reshape(x, (3, -1)).T)[0]


def _build(
    kernel: Callable[[], Function], bound: float, sizes: tuple[int, ...], settings: ProblemSettings
) -> Model:
    d = kernel().variables
    return Model(
        function=kernel,
        space=Reals([0] * d, [bound] * d),
        objectives=numbered("f", sum(sizes)),
        known=Knowledge(levels=grouped(sizes), optimum=_ring if kernel is PlA else None),
    )


for _name, _summary, _kernel, _bound, _sizes in (
    ("pl-a", "levels (3, 2): a ring on a sphere", PlA, 5, (3, 2)),
    (
        "pl-b",
        "levels (3, 3, 3); the nearer to BASC's table of two published versions",
        PlB,
        1,
        (3, 3, 3),
    ),
    ("pl-c", "levels (3, 2, 3): thin arcs", PlC, 10, (3, 2, 3)),
):
    register(
        _name, _summary, ProblemSettings, partial(_build, _kernel, _bound, _sizes), Suite.PRIORITIES
    )
