"""Variables as terms, and what formulas do with those that pick rows or members."""

from dataclasses import replace
from typing import Any

import numpy as np

from emo_runner.core.variables import Variable
from emo_runner.core.variables.subset import PADDING, Subset
from emo_runner.errors import InputError, shown, suggestion
from emo_runner.models.forms.absence import by_item, filled
from emo_runner.models.forms.formula_text import written
from emo_runner.models.forms.terms import Compute, Picks, Scope, Term, apply, remembered


def variable_term(variable: Variable, span: slice) -> Term:
    rows, numbers = span if variable.count else span.start, variable.numbers
    is_padded = isinstance(variable, Subset) and variable.least < variable.width
    # Where it is absent any value will do, as long as it can be looked up.
    stand_in = 0 if variable.is_composite else variable.low

    def given(scope: Scope) -> Any:
        return scope["x"][rows]

    def present(scope: Scope) -> Any:
        return given(scope) > PADDING if is_padded else ~np.isnan(given(scope))

    def safe(scope: Scope) -> Any:
        return np.where(present(scope), given(scope), stand_in)

    may_be_absent = bool(variable.when or is_padded)
    columns = safe if may_be_absent else given
    among = int(variable.high) + 1 if variable.is_composite else 0
    return Term(
        lambda scope: numbers(columns(scope)),
        variable.count,
        labels=variable.words,
        present=remembered(present) if may_be_absent else None,
        picks=Picks(columns, among, variable.catalogue) if among else None,
    )


def column_of(term: Term, name: str) -> Term:
    """As in pump.price. For several rows it is a list."""
    if not (term.picks and term.picks.catalogue):
        raise InputError(
            f"{shown('.' + name)} is not allowed; only a catalogue's rows have columns"
        )
    catalogue, places = term.picks.catalogue, term.picks.places
    matches = [each for each in catalogue.columns if each.lower() == name.lower()]
    if not matches:
        hint = suggestion(name, map(written, catalogue.columns))
        raise InputError(f"the catalogue has no column {shown(name)}; {hint}")
    values, words = catalogue.coded(matches[0])
    return Term(
        lambda scope: values[places(scope).astype(int)],
        term.items,
        labels=words,
        present=term.present,
    )


def picked_from(values: Term, index: Term) -> Term:
    """As in cost[sites]: a list's items at the places that a subset or a row picks."""
    assert index.picks
    places, among = index.picks.places, index.picks.among
    if values.items != among:
        raise InputError(f"the list has {values.items} items, but needs one for each of {among}")

    def at_places(table: Any, scope: Scope) -> Any:
        designs = np.arange(scope["x"].shape[1])
        return np.broadcast_to(table, (among, len(designs)))[places(scope).astype(int), designs]

    def present(scope: Scope) -> Any:
        return at_places(by_item(values)(scope), scope) & by_item(index)(scope)

    return Term(
        lambda scope: at_places(values.compute(scope), scope),
        index.items,
        labels=values.labels,
        present=remembered(present) if values.present else index.present,
    )


def part_of(term: Term, key: int | slice, items: int | None) -> Term:
    """As in x[0] or x[1:]."""

    def of(whole: Compute) -> Compute:
        return lambda scope: whole(scope)[key]

    return Term(
        of(term.compute),
        items,
        term.constant,
        term.labels,
        present=of(by_item(term)) if term.present else None,
        picks=term.picks and term.picks._replace(places=of(term.picks.places)),
    )


def in_one_code(first: Term, second: Term) -> tuple[Term, Term]:
    """Two terms of words as numbers that are equal where their words are."""
    places = {word: place for place, word in enumerate(first.labels)}
    recoded = np.array([places.get(word, -1) for word in second.labels], float)

    def translated(codes: Any) -> Any:
        return np.where(np.isnan(codes), np.nan, recoded[np.nan_to_num(codes).astype(int)])

    return replace(first, labels=()), apply(translated, replace(second, labels=()))


def holds(members: Term, item: Term) -> Term:
    """Is the item among the members? Both are numbers."""
    if members.items is None or item.items:
        raise InputError("`in` needs one value before it, and a list or a subset after it")
    equal = filled(apply(np.equal, members, replace(item, present=None)), False).compute
    is_constant = members.constant and item.constant
    return Term(lambda s: equal(s).any(axis=0) * 1.0, None, is_constant, present=item.present)
