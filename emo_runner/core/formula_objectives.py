"""Objectives that are formulas of the variables and of a model's values.

They are never taken from the record or from a table, but always computed. So a formula can be
edited without making any evaluation useless.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.trials import State, Trials


@dataclass(frozen=True)
class FormulaObjective:
    # The model's values that it needs.
    uses: list[str]
    # From designs, and a column for each of those values. It gives NaN where one is missing.
    compute: Callable[[Floats, Floats], Floats]
    # Or are some of them compared with a text?
    is_numeric: bool


def with_formulas(trials: Trials, formulas: Mapping[str, FormulaObjective]) -> Trials:
    """The trials with these objectives computed, which they have columns for. As in a run, a design
    for which the model gave nothing has none of them."""
    if not formulas:
        return trials
    f, is_answered = trials.f.copy(), ~np.isin(trials.state, (State.FAILED, State.TURNED_AWAY))
    for name, formula in formulas.items():
        place = list(trials.names.objectives).index(name)
        values = formula.compute(trials.x, trials.values(formula.uses))
        f[:, place] = np.where(is_answered, values, np.nan)
    return replace(trials, f=f)
