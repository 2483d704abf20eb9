"""MPL0-3, the problems of Lai, Fiaschi and Cococcioni's paper on priority chains."""

from collections.abc import Callable
from functools import partial

import numpy as np

from emo_ext.problems.prioritised import Mpl2, Mpl3, Selection
from emo_ext.types import Floats
from emo_runner.core.priority import Priority
from emo_runner.core.problem import Knowledge, Model
from emo_runner.core.space import Bits, Reals, numbered
from emo_runner.problems.registry import ProblemSettings, Suite, grouped, register

# A row of item values per objective, chain by chain; then the items' weights.
_MPL0 = [
    [4, 5, 6, 7, 11],
    [1, 2, 3, 4, 6],
    [7, 8, 2, 1, 3],
    [4, 3, 2, 1, 5],
    [1, 2, 3, 4, 5],
]
_MPL1 = [
    [7, 1, 5, 2, 9, 4, 4, 2, 8, 2, 1, 6, 9, 5, 4, 4, 9, 5, 3, 3],
    [3, 1, 6, 6, 7, 2, 5, 2, 1, 9, 1, 8, 9, 6, 7, 4, 4, 5, 9, 4],
    [2, 1, 3, 5, 8, 9, 5, 7, 1, 6, 4, 7, 9, 5, 1, 5, 5, 4, 4, 2],
    [1, 7, 3, 6, 2, 3, 7, 7, 9, 9, 5, 3, 5, 3, 1, 8, 6, 1, 9, 3],
    [2, 6, 4, 7, 7, 4, 2, 4, 9, 4, 3, 3, 6, 8, 2, 8, 1, 6, 8, 8],
    [8, 9, 5, 9, 8, 9, 4, 9, 7, 5, 4, 5, 3, 4, 4, 7, 3, 8, 2, 4],
    [4, 8, 6, 5, 5, 5, 7, 4, 8, 4, 4, 1, 8, 7, 4, 3, 5, 1, 9, 5],
]
# (3 f1, f2, 3 f3), found numerically: the least f2 for each pair of the other two, then filtered.
_MPL3_FRONT = [
    (3, 0.5816832, 71),
    (3, 0.5823881, 70),
    (3, 0.5909477, 69),
    (3, 0.6144723, 68),
    (3, 0.6712751, 67),
    (4, 0.4661674, 66),
    (4, 0.5038636, 65),
    (4, 0.610398, 64),
    (5, 0.4168783, 63),
    (5, 0.567351, 62),
    (6, 0.3771181, 61),
    (6, 8.7415292, 10),
    (6, 8.7807431, 9),
    (6, 9.0614392, 8),
    (6, 9.5477075, 7),
    (7, 9.5590302, 6),
    (9, 9.3877617, 5),
    (11, 9.5820615, 4),
    (14, 9.6981525, 3),
    (18, 9.8275986, 2),
    (24, 9.7458519, 1),
    (32, 9.6708744, 0),
]


def _enumerated(items: Floats, capacity: float, priority: Priority) -> Floats:
    totals = np.zeros((1, items.shape[1]))
    for item in items:
        totals = np.vstack([totals, totals[totals[:, -1] + item[-1] <= capacity] + item])
    return totals[priority.best(totals[:, :-1]), :-1]


def _knapsack(rows: list[list[int]], capacity: float, settings: ProblemSettings) -> Model:
    items, objectives = np.array(rows, dtype=float).T.copy(), numbered("f", len(rows) - 1)
    return Model(
        function=partial(Selection, items, capacity),
        space=Bits(len(items)),
        objectives=objectives,
        maximize=objectives,
        constrained=True,
        known=Knowledge(
            chains=grouped([len(objectives) // 2] * 2),
            optimum=partial(_enumerated, items, capacity),
        ),
    )


def _mpl2_front(priority: Priority) -> Floats:
    """The optimum lies on the outer edges of rings, which belong to the next ring: stay inside."""
    squared, angle = np.meshgrid(1 + np.sqrt(np.arange(1, 10)) - 1e-9, np.arange(201) * np.pi / 400)
    edges = -np.sqrt(squared) * [np.cos(angle), np.sin(angle)]
    f = Mpl2()(np.vstack([edges.reshape(2, -1).T, [-2, -np.sqrt(np.sqrt(10) - 3 - 1e-9)]]))[0]
    return f[priority.best(f)]


def _plane(
    kernel: type[Mpl2 | Mpl3],
    bound: float,
    chains: tuple[tuple[int, ...], ...],
    front: Callable[[Priority], Floats],
    settings: ProblemSettings,
) -> Model:
    def optimum(priority: Priority) -> Floats | None:
        return (
            front(priority)
            if priority.kind == "chains" and tuple(sorted(priority.groups)) == chains
            else None
        )

    return Model(
        function=kernel,
        space=Reals([-bound] * 2, [bound] * 2),
        objectives=numbered("f", sum(map(len, chains))),
        known=Knowledge(chains=grouped(list(map(len, chains))), optimum=optimum),
    )


for _name, _summary, _build in (
    ("mpl0", "knapsack of 5 items; two chains of 2, maximised", partial(_knapsack, _MPL0, 10)),
    ("mpl1", "knapsack of 20 items; two chains of 3, maximised", partial(_knapsack, _MPL1, 50)),
    ("mpl2", "rings; two chains of 2", partial(_plane, Mpl2, 3, ((0, 1), (2, 3)), _mpl2_front)),
    (
        "mpl3",
        "Poloni's problem in steps; chains of 2 and 1",
        partial(_plane, Mpl3, np.pi, ((0, 1), (2,)), lambda _: np.divide(_MPL3_FRONT, [3, 1, 3])),
    ),
):
    register(_name, _summary, ProblemSettings, _build, Suite.PRIORITIES)
