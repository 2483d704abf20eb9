"""Moving solvers' points onto the equalities among the formulas."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from emo_ext.projection import Projector
from emo_ext.rng import Rng
from emo_ext.types import Floats
from emo_runner.core.coding import Coding
from emo_runner.core.parameters import Operators
from emo_runner.core.variables import spans
from emo_runner.errors import shown
from emo_runner.models.forms.constraints import Constraint

_SAMPLES, _SAMPLES_FOR_SLOPES, _MOST_PROBED_VALUES = 32, 3, 4_000_000


class Equalities:
    """Only continuous variables move, except in `held` columns. Each constraint has gaps."""

    def __init__(
        self, constraints: Sequence[Constraint], coding: Coding, held: Sequence[int] = ()
    ) -> None:
        self._constraints, self._coding, self._sheet = constraints, coding, constraints[0].sheet
        self._sources = {source for each in constraints for source in each.sources}
        self._gaps = [gap for each in constraints for gap in each.gaps]
        self._edges = np.cumsum([0, *(gap.items or 1 for gap in self._gaps)]).tolist()
        columns = np.arange(len(coding.space))
        movable = np.concatenate(
            [
                columns[span]
                for each, span in spans(self._sheet.variables)
                if each.continuous and each.name in self._sources
            ]
        )
        self._free = np.setdiff1d(movable, held)

    def __call__(self, x: Floats) -> Floats:
        return self._projector(x)

    def without(self, columns: Sequence[int]) -> "Equalities | None":
        """These columns stay where they are. None if no other can move."""
        can_move = len(np.setdiff1d(self._free, columns)) > 0
        return Equalities(self._constraints, self._coding, columns) if can_move else None

    def notes(self) -> Iterator[str]:
        """On those that no trial design could be moved onto."""
        designs = self._coding.designs(self(self._samples))
        with np.errstate(all="ignore"):
            scope = self._sheet.scope(designs, self._sources)
            excesses = [each.compute(scope) for one in self._constraints for each in one.equalities]
        if not np.all(
            [np.reshape(each <= 0, (-1, len(designs))).all(axis=0) for each in excesses], axis=0
        ).any():
            texts = " and ".join(shown(each.text) for each in self._constraints)
            yield (
                f"no design could be moved onto {texts}. Check that the bounds allow it; else "
                "solve it for one variable under `define`, or allow a margin, as in "
                "abs(a - b) <= 0.01"
            )

    @cached_property
    def _samples(self) -> Floats:
        return self._coding.space.variation(Operators()).random(_SAMPLES, Rng(0))

    @cached_property
    def _projector(self) -> Projector:
        space, count = self._coding.space, self._edges[-1]
        return Projector(
            self._residuals, space.lower, space.upper, self._free, count, self._fixed_slopes()
        )

    def _residuals(self, x: Floats) -> Floats:
        table = np.empty((self._edges[-1], len(x)))
        with np.errstate(all="ignore"):
            scope = self._sheet.scope(self._coding.designs(x, clean=False), self._sources)
            for gap, start, stop in zip(self._gaps, self._edges, self._edges[1:], strict=False):
                table[start:stop] = gap.compute(scope)
        return table.T

    def _fixed_slopes(self) -> Floats | None:
        """Per range of each free variable, if they are the same wherever they are measured."""
        if any(each.when for each in self._sheet.variables):
            return None
        space, free, found = self._coding.space, self._free, []
        size = max(_MOST_PROBED_VALUES // len(space), 1)
        for point in self._samples[:_SAMPLES_FOR_SLOPES]:
            parts = []
            for columns in np.split(free, range(size, len(free), size)):
                lower, upper, at = space.lower[columns], space.upper[columns], point[columns]
                probes, far = (
                    np.tile(point, (len(at), 1)),
                    np.where(2 * at < lower + upper, upper, lower),
                )
                probes[np.arange(len(at)), columns] = far
                with np.errstate(all="ignore"):
                    rise = self._residuals(probes) - self._residuals(point[None])
                    parts.append(rise.T * (upper - lower) / (far - at))
            found.append(np.hstack(parts))
        if not np.isfinite(found).all():
            return None
        spread, steepest = np.ptp(found, axis=0), abs(found[0]).max(axis=1, keepdims=True)
        return found[0] if (spread <= 1e-10 * steepest).all() else None
