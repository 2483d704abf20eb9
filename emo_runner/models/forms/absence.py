"""Formulas of what may be absent: a variable with `when`, or a member of a small subset.

What is computed from something absent is absent too, except that sums and reductions leave it out.
Tests follow Kleene's logic: one that the absent value could decide either way is absent itself.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from emo_runner.models.forms.terms import Compute, Scope, Term, apply, remembered

# For each reduction: how it combines two items, and the value that changes nothing in it.
REDUCTIONS: dict[str, tuple[Any, float]] = {
    "sum": (np.add, 0),
    "mean": (np.add, 0),
    "len": (np.add, 0),
    "prod": (np.multiply, 1),
    "min": (np.minimum, np.inf),
    "max": (np.maximum, -np.inf),
}
# These have a value for an empty list.
_ALWAYS_PRESENT = ("sum", "len", "prod")


def filled(term: Term, value: float) -> Term:
    """With this value where it is absent."""
    present, compute = term.present, term.compute
    if present is None:
        return term
    return replace(term, compute=lambda s: np.where(present(s), compute(s), value), present=None)


def by_item(term: Term) -> Compute:
    """Where it is present, with a row for each item if it is a list."""
    present, rows = term.present or (lambda _: True), (term.items,) if term.items else ()
    return lambda scope: np.broadcast_to(present(scope), (*rows, scope["x"].shape[1]))


def without_absent(combine: Callable[..., Any], neutral: float, terms: Sequence[Term]) -> Term:
    """Item by item. An absent number is left out, but a list keeps its gaps."""
    combined = apply(combine, *(each if each.items else filled(each, neutral) for each in terms))
    if combined.items or not all(each.present for each in terms):
        return combined
    return replace(combined, present=_any([each.present for each in terms if each.present]))


def reduced(name: str, term: Term) -> Term:
    """Of the items that are present."""
    if name == "len":
        present = by_item(term)
        return reduced("sum", Term(lambda scope: present(scope) * 1.0, term.items))
    if term.items is None:
        return term
    operation, neutral = REDUCTIONS[name]
    divisor = term.items if name == "mean" and not term.present else 1
    rows = apply(lambda rows: operation.reduce(rows) / divisor, filled(term, neutral))
    whole = Term(rows.compute, None, term.constant)
    if not term.present or name in _ALWAYS_PRESENT:
        return whole
    count = reduced("len", term)
    whole = apply(np.divide, whole, count) if name == "mean" else whole
    return replace(whole, present=remembered(lambda scope: count.compute(scope) > 0))


def logical(terms: Sequence[Term], all_needed: bool) -> Term:
    """`and` if all are needed, and else `or`."""
    operation = np.logical_and if all_needed else np.logical_or
    known = [filled(each, all_needed) for each in terms]
    combined = apply(lambda *each: reduce(operation, each) * 1.0, *known)
    presences = [each.present for each in terms if each.present]
    if not presences:
        return combined

    def present(scope: Scope) -> Any:
        is_decided = combined.compute(scope) != all_needed
        return reduce(np.logical_and, (each(scope) for each in presences)) | is_decided

    return replace(combined, present=remembered(present))


def either(test: Term, if_true: Term, if_false: Term) -> Term:
    """An absent test does not hold, but a list of tests keeps its gaps."""
    holds = test if test.items else filled(test, 0)
    chosen = apply(np.where, holds, *(replace(each, present=None) for each in (if_true, if_false)))
    if not (if_true.present or if_false.present):
        return chosen
    first, second, gaps = map(by_item, (if_true, if_false, chosen))

    def present(scope: Scope) -> Any:
        return np.where(holds.compute(scope), first(scope), second(scope)) & gaps(scope)

    return replace(chosen, present=remembered(present))


def stacked(terms: Sequence[Term]) -> Term | None:
    """A list of these numbers; None if one of them is a list."""
    rows = apply(lambda *each: np.vstack(np.broadcast_arrays(*each)), *terms)
    if rows.items:
        return None
    presences = list(map(by_item, terms))
    present = remembered(lambda scope: np.vstack([each(scope) for each in presences]))
    return Term(rows.compute, len(terms), rows.constant, present=present if rows.present else None)


def _any(presences: Sequence[Compute]) -> Compute:
    return remembered(lambda scope: reduce(np.logical_or, (each(scope) for each in presences)))
