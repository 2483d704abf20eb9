"""The designs that a run starts from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emo_ext.rng import Rng
from emo_ext.types import Floats
from emo_runner.core.priority import Priority
from emo_runner.core.result import Solutions


@dataclass(frozen=True)
class Initial:
    designs: Floats
    # What the model is said to give: objectives, outputs, constraints and violation, or NaN.
    values: Floats
    # The rows whose values stand in for the model's. Those of the others only help in choosing.
    given: NDArray[np.bool_]
    # By how much each breaks the constraints' formulas, as far as its values tell.
    screened: Floats

    def unknown(self, priority: Priority) -> int:
        """How many lack an objective."""
        return int((~np.isfinite(self.values[:, : len(priority.signs)]).all(axis=1)).sum())

    def feasible(self, objectives: int, outputs: int) -> Solutions:
        """Those whose given values meet all constraints."""
        rows = self.given & (self.values[:, -1] + self.screened == 0)
        f, rest = np.hsplit(self.values[rows], [objectives])
        return Solutions(self.designs[rows], f, rest[:, -1], rest[:, :outputs])

    def chosen(self, priority: Priority, room: int) -> Floats:
        """All designs that are not known to be worse than `room` others."""
        f, violation = (
            self.values[:, : len(priority.signs)],
            np.nan_to_num(self.values[:, -1]) + np.nan_to_num(self.screened),
        )
        known = np.flatnonzero(np.isfinite(f).all(axis=1))
        if len(known) <= room:
            return self.designs
        seen = priority.view(f[known].clip(-1e150, 1e150))
        best = priority.ranker().select(seen, violation[known], room, Rng(0))[0]
        return np.delete(self.designs, np.delete(known, best), axis=0)
