"""A pymoo problem, which brings its own variables and objectives."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.space import numbered
from emo_runner.errors import InputError, RunError
from emo_runner.problems.own.in_process import users_traceback
from emo_runner.problems.own.simulation import Outputs, Simulation
from emo_runner.problems.own.variables import Variable, as_points

_EQUALITY_TOLERANCE = 1e-4  # pymoo's own


class PymooSimulation(Simulation):
    def __init__(self, target: Any, arguments: dict[str, Any]) -> None:
        """`target` is one of pymoo's names, a problem class or a problem."""
        try:
            from pymoo.core.problem import Problem
            from pymoo.problems import get_problem
        except ImportError:
            raise InputError("needs pymoo: pip install pymoo") from None
        try:
            if isinstance(target, str):
                target = get_problem(target, **arguments)
            self._problem = problem = target if isinstance(target, Problem) else target(**arguments)
        except Exception as error:
            raise InputError(
                f"making the problem raised {error!r}; check its name and `arguments`"
            ) from None
        if not isinstance(problem, Problem):
            raise InputError("must name a pymoo Problem")
        self._named = getattr(problem, "vars", None)
        self.variables = [Variable.declare(name, form) for name, form in self._declarations()]
        self.outputs = Outputs(numbered("f", problem.n_obj), ["violation"] * bool(problem.n_constr))

    def _declarations(self) -> Iterator[tuple[str, Any]]:
        if self._named:
            for name, variable in self._named.items():
                yield (
                    name,
                    _declaration(
                        variable.vtype,
                        getattr(variable, "bounds", None),
                        getattr(variable, "options", None),
                    ),
                )
            return
        problem = self._problem
        if problem.vtype is not bool and (problem.xl is None or problem.xu is None):
            raise InputError("the problem has no bounds; set its xl and xu")
        for i, name in enumerate(numbered("x", problem.n_var)):
            yield (
                name,
                _declaration(
                    problem.vtype, problem.vtype is bool or (problem.xl[i], problem.xu[i])
                ),
            )

    def blocks(self, x: Floats) -> Iterator[Floats]:
        kind = self._problem.vtype if self._problem.vtype in (int, bool) else float
        points = (
            np.array(as_points(self.variables, x)) if self._named else x.astype(kind, order="C")
        )
        try:
            values = self._problem.evaluate(points, return_as_dictionary=True)
        except Exception as error:
            self.trouble = users_traceback(error)
            yield self.outputs.failed(len(x))
            return
        if np.shape(values["F"]) != (len(x), len(self.outputs.objectives)):
            raise RunError(
                f"the problem's F has the shape {np.shape(values['F'])}; expected a column "
                "per objective"
            )
        none = np.zeros((len(x), 0))
        excess = np.hstack(
            [values.get("G", none), abs(values.get("H", none)) - _EQUALITY_TOLERANCE]
        )
        yield np.column_stack([values["F"], np.maximum(excess, 0).sum(axis=1)])


def _declaration(kind: Any, bounds: Any, options: Any = None) -> Any:
    if options is not None:
        return {"choice": list(options)}
    return "binary" if kind is bool else {"integer" if kind is int else "real": list(bounds)}
