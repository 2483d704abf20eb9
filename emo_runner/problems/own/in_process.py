"""Simulations that run in this process: formulas and Python functions."""

import traceback
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import InputError, inside
from emo_runner.problems.own.formula import Formulas
from emo_runner.problems.own.simulation import Outputs, Simulation
from emo_runner.problems.own.terms import Term
from emo_runner.problems.own.variables import Variable, as_arrays, as_points, spans


def users_traceback(error: BaseException) -> str:
    """Without the frame that called the user's code."""
    frames = error.__traceback__.tb_next if error.__traceback__ else None
    return "".join(traceback.format_exception(type(error), error, frames)).strip()


class FunctionSimulation(Simulation):
    def __init__(
        self,
        function: Callable[[dict[str, Any]], Any],
        variables: Sequence[Variable],
        outputs: Outputs,
        vectorized: bool,
    ) -> None:
        self._function, self._variables, self._outputs = function, variables, outputs
        self.pointwise = not vectorized

    def blocks(self, x: Floats) -> Iterator[Floats]:
        count = None if self.pointwise else len(x)
        for values in (
            as_points(self._variables, x) if self.pointwise else [as_arrays(self._variables, x)]
        ):
            try:
                answer = self._function(values)
            except (Exception, SystemExit) as error:
                self.trouble = users_traceback(error)
                yield self._outputs.failed(count or 1)
            else:
                yield self._outputs.read(answer, count)


class FormulaSimulation(Simulation):
    """`sections` maps define, minimize and maximize to formulas; each may use earlier ones."""

    def __init__(
        self,
        variables: Sequence[Variable],
        sections: dict[str, dict[str, str]],
        constraints: Sequence[str],
    ) -> None:
        formulas = Formulas(
            {each.name: _variable_term(each, span) for each, span in spans(variables)}
        )
        self._steps: list[tuple[str, Term]] = []
        self._objectives: list[str] = []
        for section, named in sections.items():
            for name, text in named.items():
                with inside(section, name):
                    term, key = formulas.value(text), f"{section} {name}"
                    if section != "define" and term.items:
                        raise InputError("is a list; reduce it with sum, mean, prod, min or max")
                    if section == "define" and name in formulas.names:
                        raise InputError("is the name of a variable; choose another")
                self._steps.append((key, term))
                self._objectives += [key] * (section != "define")
                formulas.names.setdefault(
                    name, term if term.constant else replace(term, compute=itemgetter(key))
                )
        self._violations = []
        for index, text in enumerate(constraints):
            with inside("constraints", index):
                self._violations.append(formulas.violation(text))

    def blocks(self, x: Floats) -> Iterator[Floats]:
        scope, table = {"x": x.T}, np.zeros((len(self._objectives) + 1, len(x)))
        with np.errstate(all="ignore"):
            for key, term in self._steps:
                scope[key] = term.compute(scope)
            for row, key in enumerate(self._objectives):
                table[row] = scope[key]
            for term in self._violations:
                table[-1] += term.compute(scope)
        yield table.T


def _variable_term(variable: Variable, span: slice) -> Term:
    rows = span if variable.count else span.start
    if variable.choices and not any(isinstance(choice, str) for choice in variable.choices):
        options = np.array(variable.choices, dtype=float)
        return Term(lambda scope: options[scope["x"][rows].astype(int)], variable.count)
    return Term(
        lambda scope: scope["x"][rows], variable.count, labels=tuple(map(str, variable.choices))
    )
