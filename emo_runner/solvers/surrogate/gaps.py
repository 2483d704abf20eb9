"""Designs for the decades of a bent front that the predictions cannot tell apart.

Where a variable runs from 0.001 to 1000, its lowest three decades are one spot to a Gaussian
process. So wide gaps in the known front are halved without asking it.
"""

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.bends import Bends
from emo_runner.solvers.geometry import first_front
from emo_runner.solvers.surrogate.domain import Domain
from emo_runner.solvers.surrogate.training_data import TrainingData

# A gap is wide from this share of a straightened objective's range on.
_WIDE = 0.07
# The predictions do better between designs that differ by less than this factor in each variable.
_OUT_OF_SCALE = 2


def into_widest_gap(data: TrainingData, bends: Bends, domain: Domain) -> Floats:
    """The features of an untried design, as a row; or no row.

    What looks like a penalty counts too, since it may be a true end with nothing yet before it.
    """
    features, f = data.features[data.feasible], data.f[data.feasible]
    if not bends.bent.any() or len(f) < 2:
        return features[:0]
    front = first_front(f)
    points, scaled = domain.points(features[front]), bends.on_unit_scale(f[front])

    gaps: list[tuple[float, int, int]] = []
    for values in scaled.T[bends.bent]:
        order = np.argsort(values, kind="stable")
        gaps += zip(np.diff(values[order]), order, order[1:], strict=False)
    for width, first, second in sorted(gaps, reverse=True):
        if width < _WIDE:
            break
        middle = _middle(points[first], points[second], domain)
        if len(middle):
            return middle
    return features[:0]


def _middle(first: Floats, second: Floats, domain: Domain) -> Floats:
    """The geometric mean in each variable that is out of scale, if there is one."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    is_out_of_scale = (low > 0) & (high > _OUT_OF_SCALE * low) & (high < domain.near_lower_bound)
    middle = np.where(is_out_of_scale, np.sqrt(abs(low)) * np.sqrt(abs(high)), first)
    rows = domain.features(middle[None])
    return domain.usable(rows if is_out_of_scale.any() else rows[:0])
