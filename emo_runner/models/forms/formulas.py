"""A model written as formulas."""

from collections.abc import Iterator, Sequence

import numpy as np

from emo_runner.models.forms.constraints import Constraint, fill
from emo_runner.models.forms.worksheet import Worksheet
from emo_runner.models.simulation import Block, Request, Simulation


class FormulaSimulation(Simulation):
    """`keys` are those of the objectives and the outputs."""

    pointwise = True

    def __init__(
        self, sheet: Worksheet, keys: Sequence[str], constraints: Sequence[Constraint]
    ) -> None:
        self._sheet, self._keys, self._constraints = sheet, keys, constraints

    def blocks(self, request: Request) -> Iterator[Block]:
        keys, count = self._keys, len(request.x)
        table = np.zeros((len(keys) + len(self._constraints) + 1, count))
        with np.errstate(all="ignore"):
            scope = self._sheet.scope(request.x)
            for row, key in enumerate(keys):
                table[row] = scope[key]
            if self._constraints:
                fill(self._constraints, scope, table[len(keys) :], table[-1])
        yield Block(range(count), table.T)
