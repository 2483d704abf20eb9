"""A stored problem's bounds and constraints, for judging what was evaluated under other ones.

Only formulas are computed: reading a folder runs none of the user's code.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.core.formula_objectives import FormulaObjective
from emo_runner.core.texts import is_missing
from emo_runner.core.variables import spans
from emo_runner.core.variables.storing import from_stored
from emo_runner.errors import InputError
from emo_runner.models.forms.constraints import Constraint, is_comparison
from emo_runner.models.forms.when import blanker
from emo_runner.models.forms.worksheet import Worksheet
from emo_runner.store.manifest import StoredProblem
from emo_runner.store.variables import variables_in_settings


class StoredConstraints:
    def __init__(self, problem: StoredProblem) -> None:
        about, settings = problem.description, problem.settings
        self._names, self._constraints = [*about.objectives, *about.outputs], problem.constraints
        self._variables = variables_in_settings(problem)
        self._formulas: dict[str, Constraint] = {}
        self._blank = None
        # By name, the objectives that are formulas beside the model.
        self.objectives: dict[str, FormulaObjective] = {}
        sheet = None
        if about.worksheet:
            sections = about.worksheet.model_dump()
            arguments = sections.pop("arguments")
            formulas = {*about.worksheet.minimize, *about.worksheet.maximize}
            self._names = [name for name in self._names if name not in formulas]
            variables = list(map(from_stored, about.declared or ()))
            sheet = Worksheet(variables, arguments, sections, self._names)
            self.objectives = sheet.objectives()
        if not self._variables:
            return
        with suppress(InputError):
            self._blank = blanker(self._variables, settings.get("arguments", {}))
            sections = {"define": settings.get("define", {})}
            arguments = settings.get("arguments", {})
            sheet = sheet or Worksheet(self._variables, arguments, sections, self._names)
            for text in problem.constraints:
                with suppress(InputError):  # then it names a value of the model's
                    if (
                        "pymoo" in settings
                        or is_comparison(text)
                        or sheet.is_formula_of_model(text)
                    ):
                        self._formulas[text] = Constraint(text, sheet)

    @property
    def first_value(self) -> list[str]:
        """The name of the model's first value, in a list."""
        return [*self._names, *self._constraints][:1]

    @property
    def knows_bounds(self) -> bool:
        """A pymoo problem may keep them in its code."""
        return bool(self._variables)

    def outside(self, x: Floats) -> Flags:
        """The designs that are known to lie beyond the bounds or off the steps, or to have other
        variables than `when` now gives them."""
        outside = np.zeros(len(x), bool)
        for variable, span in spans(self._variables):
            outside |= variable.outside(variable.filled(x[:, span]))
            if not variable.when:  # it had one when these were evaluated
                outside |= np.isnan(x[:, span.start])
        if self._blank:
            now = np.nan_to_num(x)
            self._blank(now)
            outside |= (np.isnan(now) != np.isnan(x)).any(axis=1)
        return outside

    def measure(
        self, x: Floats, recorded: Callable[[Sequence[str]], Floats]
    ) -> tuple[Floats, Floats]:
        """A column for each constraint, and the violation; NaN where the record cannot tell."""
        values, answers = recorded(self._constraints), recorded(self._names).T
        excess = np.maximum(values, 0)
        of_model = dict(zip(self._names, answers, strict=True))
        for place, text in enumerate(self._constraints):
            if formula := self._formulas.get(text):
                with np.errstate(all="ignore"):
                    scope = formula.sheet.scope(x, answers=of_model)
                    values[:, place], excess[:, place] = formula.measure(scope)
                for name, answer in of_model.items():
                    if f"model {name}" in formula.sources:  # a test can swallow a NaN
                        lacking = is_missing(answer)
                        values[lacking, place] = excess[lacking, place] = np.nan
        return values, excess.sum(axis=1)
