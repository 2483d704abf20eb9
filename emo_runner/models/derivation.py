"""From the rows of a model to those of its problem, where objectives are formulas."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.formula_objectives import FormulaObjective
from emo_runner.core.trials import Trials
from emo_runner.models.outputs import Outputs
from emo_runner.models.simulation import Block


@dataclass(frozen=True)
class Derivation:
    """Both layouts end alike: with the constraints, and whatever a `Screen` has added."""

    # What the model is asked for, and the record keeps. Its objectives are all the values that an
    # evaluation must give to count as a success.
    of_model: Outputs
    of_problem: Outputs
    formulas: Mapping[str, FormulaObjective]

    def block(self, designs: Floats, block: Block) -> Block:
        """`designs` are those of the request that the block answers."""
        model, table = self.of_model, block.table
        m = len(self.of_problem.objectives)
        rows = table[:, self._copied + list(range(self._model_values, table.shape[1]))]
        for name, formula in self.formulas.items():
            used = table[:, [model.names.index(each) for each in formula.uses]]
            place = self.of_problem.objectives.index(name)
            rows[:, place] = formula.compute(designs[block.rows], used)
        is_answered = model.works(table[:, : model.width])
        rows[~is_answered, :m] = np.nan
        failures = dict(block.failures)
        for row, place in np.argwhere(~np.isfinite(rows[:, :m]) & is_answered[:, None]).tolist():
            rows[row, -1] = np.nan  # it has failed, and was not turned away
            failures.setdefault(row, without_value(self.of_problem.objectives[place]))
        return block._replace(table=rows, failures=failures)

    def as_answers(self, trials: Trials) -> Trials:
        """The problem's trials with the columns that the model would give."""
        model = self.of_model
        return trials.with_columns(
            trials.names._replace(objectives=model.objectives, outputs=model.kept)
        )

    @cached_property
    def _model_values(self) -> int:
        return len(self.of_model.objectives) + len(self.of_model.kept)

    @cached_property
    def _copied(self) -> list[int]:
        """For each objective and output, the model's column; any will do for a formula."""
        names = [*self.of_problem.objectives, *self.of_problem.kept]
        return [0 if name in self.formulas else self.of_model.names.index(name) for name in names]


def without_value(objective: str) -> str:
    return f"the formula of {objective} has no value for this design"
