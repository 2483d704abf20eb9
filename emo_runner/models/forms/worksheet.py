"""Named formulas of the variables, each of which may use the earlier ones."""

import ast
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.variables import Variable, spans
from emo_runner.errors import InputError, inside
from emo_runner.models.forms.absence import filled
from emo_runner.models.forms.formula_compiler import Formulas
from emo_runner.models.forms.formula_text import parse
from emo_runner.models.forms.members import variable_term
from emo_runner.models.forms.terms import Scope, Term


class Worksheet:
    """`sections` maps define, minimize and maximize to formulas. Numbers among the `arguments` are
    constants. Each formula's value lies in a scope under its key, "<section> <name>"."""

    def __init__(
        self,
        variables: Sequence[Variable],
        arguments: Mapping[str, Any],
        sections: Mapping[str, Mapping[str, str]],
    ) -> None:
        self.variables = variables
        names = {name: term for name, each in arguments.items() if (term := _constant(each))}
        names |= {each.name: variable_term(each, span) for each, span in spans(variables)}
        self.formulas = formulas = Formulas(names)
        self.steps: dict[str, Term] = {}
        # The formulas as they are written, by name; and the names of a model's values.
        self.trees: dict[str, ast.expr] = {}
        self.expected: list[str] = []
        # For each name, the variables and keys that its value comes from.
        self._sources = {each.name: {each.name} for each in variables}
        for section, named in sections.items():
            for name, text in named.items():
                formulas.used.clear()
                with inside(section, name):
                    term, key = formulas.value(text), f"{section} {name}"
                    if section != "define" and term.items:
                        raise InputError("is a list; reduce it with sum, mean, prod, min or max")
                    if section == "define" and name in names:
                        raise InputError("is the name of a variable or an argument; choose another")
                self.steps[key] = replace(filled(term, np.nan), present=term.present)
                self._sources.setdefault(name, {key, *self.sources(formulas.used)})
                if name not in names:
                    self.trees[name] = parse(text)
                names.setdefault(
                    name, term if term.constant else replace(term, compute=itemgetter(key))
                )

    def expect(self, names: Iterable[str]) -> None:
        """Let later formulas use a model's values, which a caller adds as "model <name>"."""
        for name in names:
            if name not in self.formulas.names:
                self.expected.append(name)
            self._sources.setdefault(name, {f"model {name}"})
            self.formulas.names.setdefault(name, Term(itemgetter(f"model {name}")))

    def sources(self, names: Iterable[str]) -> set[str]:
        return {source for name in names for source in self._sources.get(name, ())}

    def scope(self, designs: Floats, only: set[str] | None = None) -> Scope:
        """The caller silences NumPy's warnings."""
        scope: Scope = {"x": designs.T}
        for key, term in self.steps.items():
            if only is None or key in only:
                scope[key] = term.compute(scope)
        return scope


def _constant(argument: Any) -> Term | None:
    try:
        value = np.array(argument, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return None
    if value.ndim > 1 or not value.size or not np.isfinite(value).all():
        return None
    column = value[:, None] if value.ndim else value[()]
    return Term(lambda _: column, len(value) if value.ndim else None, constant=True)
