"""Named formulas of the variables, each of which may use the earlier ones."""

import ast
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.formula_objectives import FormulaObjective
from emo_runner.core.texts import is_value
from emo_runner.core.variables import Variable, spans
from emo_runner.errors import InputError, inside
from emo_runner.models.forms.absence import filled
from emo_runner.models.forms.formula_compiler import Formulas
from emo_runner.models.forms.formula_text import parse
from emo_runner.models.forms.members import variable_term
from emo_runner.models.forms.terms import Scope, Term


class Worksheet:
    """`sections` maps define, minimize and maximize to formulas. Numbers among the `arguments` are
    constants. Each formula's value lies in a scope under its key, "<section> <name>". The formulas
    may use the values of a model that are `expected`."""

    def __init__(
        self,
        variables: Sequence[Variable],
        arguments: Mapping[str, Any],
        sections: Mapping[str, Mapping[str, str]],
        expected: Iterable[str] = (),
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
        # For each key, the same; those of a model's values are "model <name>".
        self._sources_of_step: dict[str, set[str]] = {}
        self._expect(name for name in expected if name not in sections.get("define", ()))
        # The keys that cannot be computed before the model has answered.
        self._late: set[str] = set()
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
                self._sources_of_step[key] = {key, *self.sources(formulas.used)}
                self._sources.setdefault(name, self._sources_of_step[key])
                if self.needs_model(formulas.used):
                    self._late.add(key)
                if name not in names:
                    self.trees[name] = parse(text)
                names.setdefault(
                    name, term if term.constant else replace(term, compute=itemgetter(key))
                )

    def _expect(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self.formulas.names:
                self.expected.append(name)
                self._sources[name] = {f"model {name}"}
                self.formulas.names[name] = Term(itemgetter(f"model {name}"), texts=())

    def sources(self, names: Iterable[str]) -> set[str]:
        return {source for name in names for source in self._sources.get(name, ())}

    def needs_model(self, names: Iterable[str]) -> bool:
        return any(source.startswith("model ") for source in self.sources(names))

    def is_formula_of_model(self, name: str) -> bool:
        return name in self.trees and self.needs_model([name])

    def scope(
        self,
        designs: Floats,
        only: set[str] | None = None,
        answers: Mapping[str, Floats] | None = None,
    ) -> Scope:
        """Without the model's `answers`, by name, it lacks the formulas that need them. The caller
        silences NumPy's warnings."""
        scope: Scope = {"x": designs.T}
        if answers:
            scope |= {f"model {name}": values for name, values in answers.items()}
        for key, term in self.steps.items():
            if (only is None or key in only) and (answers or key not in self._late):
                scope[key] = term.compute(scope)
        return scope

    def objectives(self) -> dict[str, FormulaObjective]:
        """Those under minimize and maximize, as formulas beside a model."""
        found = {}
        for key, sources in self._sources_of_step.items():
            section, _, name = key.partition(" ")
            if section != "define":
                uses = [each for each in self.expected if f"model {each}" in sources]
                is_numeric = self.formulas.used_as_numbers.issuperset(uses)
                found[name] = FormulaObjective(
                    uses, partial(self._objective, key, uses), is_numeric
                )
        return found

    def _objective(self, key: str, uses: list[str], designs: Floats, values: Floats) -> Floats:
        answers = dict(zip(uses, values.T, strict=True))
        with np.errstate(all="ignore"):
            computed = self.scope(designs, self._sources_of_step[key], answers)[key]
        needs_number = np.array([name in self.formulas.used_as_numbers for name in uses], bool)
        is_usable = np.where(needs_number, np.isfinite(values), is_value(values))
        return np.where(is_usable.all(axis=1), computed, np.nan)  # a test would swallow a NaN


def numbers_among(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those that formulas can use, as plain numbers and lists."""
    usable = {name: each for name, each in arguments.items() if _constant(each)}
    return {name: np.array(each, dtype=float).tolist() for name, each in usable.items()}


def _constant(argument: Any) -> Term | None:
    try:
        value = np.array(argument, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return None
    if value.ndim > 1 or not value.size or not np.isfinite(value).all():
        return None
    column = value[:, None] if value.ndim else value[()]
    return Term(lambda _: column, len(value) if value.ndim else None, constant=True)
