"""`--where`: tests on the objectives, variables and outputs of designs."""

import ast
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.texts import texts_in
from emo_runner.errors import InputError, shown
from emo_runner.files.headings import column_names, name_and_unit
from emo_runner.models.forms.constraints import Constraint
from emo_runner.models.forms.formula_text import unparse
from emo_runner.models.forms.terms import Scope, Term
from emo_runner.models.forms.worksheet import Worksheet
from emo_runner.store.pool import Pool
from emo_runner.store.variables import printed_variables


def shortfalls(designs: Pool, tests: Sequence[str]) -> Floats:
    """0 for a design that passes. A test counts by the spread of its values, not their unit."""
    sheet, total = _sheet(designs), np.zeros(len(designs))
    x = designs.trials.x
    # Imported runs have no variables. Others lack only those that `when` has left out.
    is_imported = np.asarray(np.isnan(x).all(axis=1) & bool(x.shape[1]))
    with np.errstate(all="ignore"):
        scope = sheet.scope(np.where(is_imported[:, None], 0, x)) | {"values": designs.columns}
        for text in tests:
            for test in _parts(text, sheet, designs.names):
                value, violation = test.measure(scope)
                if test.sources - {*designs.about.objectives}:
                    total[is_imported] = np.inf
                known = np.extract(np.isfinite(value), value)
                total += violation / ((len(known) and np.ptp(known)) or 1)
    if not designs.problem.model:
        _refuse_unreadable_numbers(sheet)
    return np.nan_to_num(total, nan=np.inf, posinf=np.inf)


def _parts(text: str, sheet: Worksheet, columns: list[str]) -> list[Constraint]:
    """The tests that `and` joins."""
    names = sheet.formulas.names
    with sheet.formulas.reading(text) as node:
        for word in [each.id for each in ast.walk(node) if isinstance(each, ast.Name)]:
            if (name := column_called(sheet.formulas.spelled(word), columns)) in names:
                names.setdefault(word, names[name])
        if not sheet.formulas.is_test(node):
            raise InputError(f"{shown(text)} is no test; compare it, as in mass <= 5")
        both = isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And)
        parts = node.values if both and isinstance(node, ast.BoolOp) else [node]
        return [Constraint(unparse(part), sheet, is_filter=True) for part in parts]


def _refuse_unreadable_numbers(sheet: Worksheet) -> None:
    """A user's cell such as 1,300 or "about 5" is a text, and its row would fail in silence."""
    for name in sorted(sheet.formulas.used_as_numbers):
        for text in sheet.formulas.names[name].texts or ():
            if any(map(str.isdigit, text)):
                raise InputError(f"{name} holds {shown(text)}; write a plain number such as 1234.5")


def column_called(word: str, columns: list[str]) -> str:
    """The column that a word names without its unit, as press does `Press (MPa)`; or the word."""
    if word in columns or word in ("e", "pi") or name_and_unit(word)[1]:
        return word
    with suppress(InputError, ValueError):  # it may be several, or none
        return columns[column_names(columns, [word]).index(word.lower())]
    return word


def _sheet(designs: Pool) -> Worksheet:
    about = designs.about
    sheet = Worksheet(printed_variables(designs.problem), arguments={}, sections={})
    names = sheet.formulas.names
    for place, (name, values) in enumerate(zip(designs.names, designs.columns, strict=True)):
        if name in about.outputs:
            texts = tuple(texts_in(values))
            only_text = bool(texts and np.isnan(values).all())
            names[name] = Term(partial(_column, place), texts=texts, only_text=only_text)
        elif name in about.objectives:
            names[name] = Term(partial(_column, place))
    # Backquotes are awkward in a shell, so unit_cost also stands for `unit cost`.
    for name, term in list(names.items()):
        names.setdefault(re.sub(r"\W+", "_", name).strip("_"), term)
    return sheet


def _column(place: int, scope: Scope) -> Floats:
    return scope["values"][place]
