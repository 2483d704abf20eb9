"""A stored problem's bounds and constraints, for judging what was evaluated under other ones.

Only formulas are computed: reading a folder runs none of the user's code.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.core.variables import spans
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
        if not self._variables:
            return
        with suppress(InputError):
            self._blank = blanker(self._variables, settings.get("arguments", {}))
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
