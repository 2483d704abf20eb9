"""The multi-objective knapsack of Zitzler and Thiele 1999."""

from functools import partial

import numpy as np

from emo_ext.problems.binary import Knapsack
from emo_ext.rng import Rng
from emo_runner.core.limits import MAX_VARIABLES
from emo_runner.core.problem import Model
from emo_runner.files.lines import Lines
from emo_runner.problems.registry import Suite, register
from emo_runner.problems.suites.binary.sized import MAX_SUMS, SumSettings

_LARGEST = 10**9


def _read(lines: Lines) -> tuple[list[list[int]], list[list[int]], list[float]]:
    """The numbers of knapsacks and items; per knapsack its capacity and each item's number, weight
    and profit. Line breaks do not matter."""
    sacks = lines.integer("the number of knapsacks", 1, MAX_SUMS)
    items = lines.integer("the number of items", 1, MAX_VARIABLES)
    weights, profits, capacities = [], [], []
    for sack in range(1, sacks + 1):
        capacities.append(lines.real(f"the capacity of knapsack {sack}", 0, 10**15))
        rows = [
            (
                lines.integer("the item's number", item, item),
                lines.integer(f"the weight of item {item}", 1, _LARGEST),
                lines.integer(f"the profit of item {item}", 0, _LARGEST),
            )
            for item in range(1, items + 1)
        ]
        weights.append([row[1] for row in rows])
        profits.append([row[2] for row in rows])
    lines.finish()
    return weights, profits, capacities


def _build(settings: SumSettings) -> Model:
    if settings.instance:
        weights, profits, capacities = _read(Lines(settings.instance, by_word=True))
    else:
        shape = 2, settings.objectives, settings.variables
        from_10_to_100 = 10 + Rng(settings.instance_seed).integers(91, int(np.prod(shape)))
        weights, profits = from_10_to_100.reshape(shape).tolist()
        capacities = [sum(row) / 2 for row in weights]
    return settings.model(partial(Knapsack, np.array(weights), np.array(profits), capacities))


register(
    "knapsack",
    "one selection for several knapsacks, with greedy repair",
    SumSettings,
    _build,
    Suite.BITS,
)
