"""When `anneal` suits a problem, and how much time it may spend on each design."""

import math

from emo_runner.core.problem import Model
from emo_runner.core.space import Space
from emo_runner.core.variables.base import Variable
from emo_runner.core.variables.spaces import Mixed
from emo_runner.core.variables.subset import Subset

# Permutations and subsets must take this share of a design's columns.
_LEAST_SHARE = 0.1
# Small batches search best, and large ones take less time. So a batch has this size up to so many
# evaluations, and then grows with their square root.
_LEAST_BATCH = 8
_LEAST_BATCH_UNTIL = 10_000
_LARGEST_BATCH = 64
# It keeps a run within 20 times the time of pygmo's NSGA-II, with the set-up or a start.
USUAL_EFFORT = 1500
# Formulas and kernels are so quick that a long run should stay within 3 times. So their effort
# falls with the square root of the budget, to this much from so many evaluations on...
_QUICK_EFFORT = 200
_QUICK_FROM = 20_000
# ...and they get about so many batches, of at most this size.
_QUICK_BATCHES = 650
_QUICK_BATCH = 40
# The models take so many objectives in one step. With more, each unit of effort takes longer.
_OBJECTIVES_AT_ONCE = 3


def composites(space: Space) -> list[tuple[Variable, slice]]:
    return space.composites if isinstance(space, Mixed) else []


def suits(space: Space) -> bool:
    """The job shop has orders too, but there it is no better than evolution."""
    orders = sum(order.repeats.sum() for order in space.orders)
    subsets = sum(each.width for each, _ in composites(space) if isinstance(each, Subset))
    return isinstance(space, Mixed) and bool(orders + subsets >= _LEAST_SHARE * len(space))


def usual_batch(evaluations: int) -> int:
    grown = _LEAST_BATCH * math.sqrt(evaluations / _LEAST_BATCH_UNTIL)
    return int(min(max(grown, _LEAST_BATCH), _LARGEST_BATCH))


def parameters_for(model: Model, budget: int) -> dict[str, int]:
    """What `auto` gives it."""
    effort, parameters = USUAL_EFFORT, {}
    if not model.runs_users_code:
        effort = min(int(_QUICK_EFFORT * math.sqrt(max(_QUICK_FROM / budget, 1))), effort)
        parameters["batch"] = min(max(budget // _QUICK_BATCHES, _LEAST_BATCH), _QUICK_BATCH)
    elif model.workers > 1:  # so that none of them is idle
        parameters["batch"] = math.ceil(_LEAST_BATCH / model.workers) * model.workers
    if len(model.objectives) > _OBJECTIVES_AT_ONCE:
        effort = effort * _OBJECTIVES_AT_ONCE // len(model.objectives)
    return parameters | {"effort": effort}
