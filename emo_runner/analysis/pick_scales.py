"""The scales on which `pick` compares the best designs."""

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.bends import LARGEST_STEP, Bends, Evidence, find_bends
from emo_runner.core.decades import spans_decades
from emo_runner.store.pool import Pool

# Values that differ by less than this share of their size differ only by rounding.
_ROUNDING = 1e-12


class Scales:
    def __init__(self, designs: Pool) -> None:
        self._designs = designs
        priority = designs.about.priority()
        self._signs = np.array(priority.signs)
        minimised = designs.trials.f * self._signs
        halves = minimised / 2  # so that no range overflows
        varies = np.ptp(halves, axis=0) > _ROUNDING * abs(halves).max(axis=0)

        self._bends = Bends.none(len(self._signs))
        # These designs are all that there is to see, so among a few, each step counts in full.
        evidence = Evidence(largest_step=max(LARGEST_STEP, 1 / len(designs)))
        for level in priority.levels:
            columns = [column for column in level if varies[column]]
            found = find_bends(minimised[:, columns], evidence=evidence)
            self._bends.pivots[columns] = found.pivots
            self._bends.widths[columns] = found.widths
        # For each design and objective: 0 at the best value, and 1 at the worst.
        self.objectives: Floats = self._bends.on_unit_scale(minimised) * varies

    @property
    def logarithmic(self) -> list[str]:
        """The names of the objectives that are bent."""
        return [self._designs.about.objectives[i] for i in np.flatnonzero(self._bends.bent)]

    def gaps(self, column: int, target: float) -> Floats:
        """How far each design is from the target, in ranges of that column of its values."""
        values = np.append(self._designs.columns[column], target)
        if column < len(self._signs) and self._bends.bent[column]:
            bend = Bends(self._bends.pivots[[column]], self._bends.widths[[column]])
            values = bend.straightened(values[:, None] * self._signs[column])[:, 0]
        elif spans_decades(values[:-1]) and not (values <= 0).any():
            values = np.log(values)
        with np.errstate(all="ignore"):
            spread = np.fmax.reduce(values[:-1]) - np.fmin.reduce(values[:-1])
            return abs(values[:-1] - values[-1]) / (spread if spread > 0 else np.inf)
