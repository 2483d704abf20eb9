"""Room for designs beyond the bounds, since a Gaussian process takes features from 0 to 1 only."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emo_ext.types import Flags, Floats

# However far out a design lies, it is placed within so many ranges of the bounds. Otherwise one
# misplaced decimal point would squeeze all the other designs into one spot.
_FARTHEST = 4


@dataclass(frozen=True)
class Frame:
    """For each variable, the stretch of features that becomes 0 to 1."""

    start: Floats
    width: Floats
    is_ordered: Flags

    @classmethod
    def around(cls, features: Floats, unordered: Sequence[bool]) -> "Frame | None":
        """None if they are all within the bounds."""
        is_ordered = ~np.array(unordered, bool)
        ordered = _drawn_in(np.where(is_ordered, features, 0))
        start, end = np.minimum(ordered.min(axis=0), 0), np.maximum(ordered.max(axis=0), 1)
        return cls(start, end - start, is_ordered) if (end - start > 1).any() else None

    def inside(self, features: Floats) -> Floats:
        framed = (_drawn_in(features) - self.start) / self.width
        return np.where(self.is_ordered, framed, features)


def _drawn_in(features: Floats) -> Floats:
    """Near the bounds this changes next to nothing."""
    within = features.clip(0, 1)
    beyond = (features - within).clip(-1e100, 1e100)
    return np.asarray(within + beyond / np.sqrt(1 + beyond * beyond / _FARTHEST**2))
