"""A model written as formulas."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import itemgetter

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.variables import Variable, spans
from emo_runner.errors import InputError, inside
from emo_runner.models.forms.formula_compiler import Formulas
from emo_runner.models.forms.terms import Term
from emo_runner.models.noise import Seeds
from emo_runner.models.simulation import Simulation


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

    def blocks(self, x: Floats, seeds: Seeds | None) -> Iterator[Floats]:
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
