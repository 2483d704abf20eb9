"""WFG1-9 (Huband, Hingston, Barone and While 2006)."""

from functools import partial

import numpy as np
from pydantic import Field

from emo_ext.problems.wfg import Wfg
from emo_ext.types import Floats
from emo_runner.core.limits import MAX_VARIABLES
from emo_runner.core.problem import Knowledge, Model
from emo_runner.core.settings import Integer
from emo_runner.core.space import Reals, numbered
from emo_runner.core.weights import lattice
from emo_runner.problems.registry import register
from emo_runner.problems.suites.fronts import non_dominated, sphere
from emo_runner.problems.suites.scalable import Sized

_SUMMARIES = (
    "mixed, biased",
    "convex, disconnected",
    "linear, degenerate",
    "concave, multimodal",
    "concave, deceptive",
    "concave, non-separable",
    "concave, biased",
    "concave, biased, non-separable",
    "concave, multimodal, deceptive, non-separable",
)


class WfgSettings(Sized):
    position: Integer | None = Field(
        None,
        ge=1,
        le=MAX_VARIABLES,
        description="position variables; by default 2 (objectives - 1)",
    )


def wfg_box(d: int) -> Reals:
    return Reals(np.zeros(d), 2.0 * np.arange(1, d + 1))


def wfg_shape(number: int, positions: Floats) -> Floats:
    m = positions.shape[1] + 1
    return Wfg(number, m + 1, m, m - 1).front_at(np.ascontiguousarray(positions))


def wfg_front(number: int, n: int, m: int) -> Floats:
    if number > 3:
        return sphere(n, m) * np.arange(2, 2 * m + 1, 2)
    if number == 3:
        return wfg_shape(3, np.column_stack([np.linspace(0, 1, n), np.full((n, m - 2), 0.5)]))
    front = wfg_shape(number, _positions_along(number, lattice(n, m)))
    return non_dominated(front) if number == 2 else front


def _positions_along(number: int, weights: Floats) -> Floats:
    """Positions at which the convex shape points roughly along each weight."""
    n, m = weights.shape
    positions = np.zeros((n, m))
    product = np.ones(n)
    for r in range(1, m - 1):
        tau = weights[:, r] / weights[:, 0] * product
        cosine = np.minimum((tau**2 - tau + np.sqrt(2 * tau)) / (tau**2 + 1), 1)
        positions[:, m - 1 - r] = np.arccos(cosine) * 2 / np.pi
        product *= 1 - cosine
    # The last objective is not monotone in the first position, so search a fine scale.
    scale = np.arange(10_001) / 10_000
    first, last = (wfg_shape(number, scale[:, None]) / [2, 4]).T.copy()
    slopes = (1 - np.sin(np.pi / 2 * positions[:, 1])) * weights[:, -1] / weights[:, -2]
    distinct, places = np.unique(slopes, return_inverse=True)
    nearest = [np.argpartition(np.abs(slope * first - last), 9)[:10].min() for slope in distinct]
    positions[:, 0] = scale[nearest][places]
    return positions[:, :-1]


def _build(number: int, settings: WfgSettings) -> Model:
    m = settings.objectives or 3
    position = settings.position or max(2 * (m - 1), 4)
    d = settings.variables or position + 20
    return Model(
        function=partial(Wfg, number, d, m, position),
        space=wfg_box(d),
        objectives=numbered("f", m),
        tags=settings.tags(position + 20),
        known=Knowledge(pareto_front=lambda n: wfg_front(number, n, m)),
    )


for _number, _summary in enumerate(_SUMMARIES, 1):
    register(f"wfg{_number}", _summary, WfgSettings, partial(_build, _number))
