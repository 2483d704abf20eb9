"""A stored problem's bounds and constraints, for judging what was evaluated under other ones.

Only formulas are computed: reading a folder runs none of the user's code.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.core.coding import Coding
from emo_runner.core.variables import Variable
from emo_runner.errors import InputError
from emo_runner.models.forms.constraints import Constraint, is_comparison
from emo_runner.models.forms.worksheet import Worksheet
from emo_runner.problems.own.variables import declare
from emo_runner.store.manifest import StoredProblem

# Log variables and shares are rounded to twelve digits.
_ROUNDING = 1e-11


class Statement:
    def __init__(self, problem: StoredProblem) -> None:
        about, settings = problem.description, problem.settings
        self._names, self._constraints = [*about.objectives, *about.outputs], problem.constraints
        self._variables = _variables(problem)
        self._formulas: dict[str, Constraint] = {}
        if not self._variables:
            return
        with suppress(InputError):
            sections = {"define": settings.get("define", {})}
            sheet = Worksheet(self._variables, settings.get("arguments", {}), sections)
            sheet.expect(self._names)
            for text in problem.constraints:
                with suppress(InputError):  # then it names a value of the model's
                    if "pymoo" in settings or is_comparison(text):
                        self._formulas[text] = Constraint(text, sheet)

    @property
    def knows_bounds(self) -> bool:
        """A pymoo problem may keep them in its code."""
        return bool(self._variables)

    def outside(self, x: Floats) -> Flags:
        """The designs that are known to lie beyond the bounds or off the steps."""
        if not self._variables:
            return np.zeros(len(x), bool)
        coding = Coding(self._variables)
        within = x.clip(coding.of_designs.lower, coding.of_designs.upper)
        nearest = coding.designs(coding.coordinates(within))
        beyond = (within != x) | ~np.isclose(nearest, x, _ROUNDING, 0)
        # A permutation has no bounds to change, and a pymoo problem's may count from 1.
        bounded = [each.kind != "permutation" for each in self._variables for _ in each.columns]
        return beyond[:, bounded].any(axis=1)

    def measure(
        self, x: Floats, recorded: Callable[[Sequence[str]], Floats]
    ) -> tuple[Floats, Floats]:
        """A column for each constraint, and the violation; NaN where the record cannot tell."""
        values, answers = recorded(self._constraints), recorded(self._names).T
        excess = np.maximum(values, 0)
        of_model = {f"model {name}": row for name, row in zip(self._names, answers, strict=True)}
        for place, text in enumerate(self._constraints):
            if formula := self._formulas.get(text):
                with np.errstate(all="ignore"):
                    scope = formula.sheet.scope(x) | of_model
                    values[:, place], excess[:, place] = formula.measure(scope)
                for source in formula.sources & of_model.keys():  # a test can swallow a NaN
                    lacking = np.isnan(of_model[source])
                    values[lacking, place] = excess[lacking, place] = np.nan
        return values, excess.sum(axis=1)


def _variables(problem: StoredProblem) -> list[Variable]:
    """Empty unless the settings declare all of them."""
    with suppress(InputError):
        found = [declare(*each) for each in problem.settings.get("variables", {}).items()]
        if [name for each in found for name in each.columns] == problem.description.variables:
            return found
    return []
