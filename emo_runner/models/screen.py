"""Formulas that constrain a model: a design that breaks one is not sent to it."""

from collections.abc import Iterator, Sequence

import numpy as np

from emo_ext.types import Floats
from emo_runner.models.forms.constraints import Constraint, fill
from emo_runner.models.forms.terms import Scope
from emo_runner.models.outputs import Outputs
from emo_runner.models.simulation import Block, Flag, Request, Simulation


def broken(constraints: Sequence[Constraint], designs: Floats) -> tuple[Floats, Floats]:
    """A column of values for each, and the violation, as far as they need no model."""
    values, total = np.full((len(constraints), len(designs)), np.nan), np.zeros(len(designs))
    with np.errstate(all="ignore"):
        scope = constraints[0].sheet.scope(designs)
        for row, each in enumerate(constraints):
            if not each.needs_model:
                fill([each], scope, values[row:], total)
    return values.T, total


def broken_with(
    constraints: Sequence[Constraint], designs: Floats, outputs: Outputs, table: Floats
) -> tuple[Floats, Floats]:
    """The same for all of them, given the model's rows."""
    values, total = np.empty((len(constraints), len(designs))), np.zeros(len(designs))
    with np.errstate(all="ignore"):
        fill(constraints, scope_with(constraints[0], designs, outputs, table), values, total)
    return values.T, total


def scope_with(constraint: Constraint, designs: Floats, outputs: Outputs, table: Floats) -> Scope:
    """What formulas can use, given the model's rows."""
    answers = dict(zip(outputs.names, table.T, strict=False))
    return constraint.sheet.scope(designs, answers=answers)


class Screen(Simulation):
    """Its rows are the model's, then each formula's value, and last the violation of all."""

    def __init__(
        self, simulation: Simulation, outputs: Outputs, constraints: Sequence[Constraint]
    ) -> None:
        self._simulation, self._outputs, self._constraints = simulation, outputs, constraints
        self._late = [(i, each) for i, each in enumerate(constraints) if each.needs_model]

    def blocks(self, request: Request) -> Iterator[Block]:
        values, total = broken(self._constraints, request.x)
        whole = np.column_stack([self._outputs.failed(len(total)), values, total])
        width, m = self._outputs.width, len(self._outputs.objectives)
        if refused := np.flatnonzero(total != 0).tolist():
            reason = "a constraint's formula has no value for this design"
            failures = dict.fromkeys(np.flatnonzero(~np.isfinite(total[refused])).tolist(), reason)
            yield Block(refused, whole[refused], failures, Flag.SCREENED)
        for block in self._simulation.answers(request, np.flatnonzero(total == 0).tolist()):
            table = whole[block.rows]
            table[:, :width], table[:, -1] = block.table, block.table[:, -1]
            if self._late:
                self._complete(request.x[block.rows], table)
            table[~np.isfinite(table[:, :m]).all(axis=1), -1] = np.nan  # failed, not screened
            yield block._replace(table=table)

    def _complete(self, designs: Floats, table: Floats) -> None:
        with np.errstate(all="ignore"):
            scope = scope_with(self._constraints[0], designs, self._outputs, table)
            for place, each in self._late:
                fill([each], scope, table.T[self._outputs.width + place :], table[:, -1])
