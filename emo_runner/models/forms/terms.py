"""The parts of a compiled formula: nested NumPy calls on a whole population.

A number is an array with one value per point, and a list has one such row per item.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from emo_runner.core.catalogue import Catalogue
from emo_runner.errors import InputError

Scope = dict[Any, Any]
Compute = Callable[[Scope], Any]


class Picks(NamedTuple):
    """What a row or a subset picks: places `among` so many, perhaps of a catalogue's rows."""

    places: Compute
    among: int
    catalogue: Catalogue | None


@dataclass(frozen=True)
class Term:
    compute: Compute
    # Its number of items if it is a list.
    items: int | None = None
    constant: bool = False
    # For a choice between words, whose value is an index into these.
    labels: tuple[str, ...] = ()
    # Is it a test, worth 1 where it holds and 0 elsewhere?
    test: bool = False
    # Where it has a value; None if it always has. Elsewhere `compute` gives anything.
    present: Compute | None = None
    picks: Picks | None = None
    # For an output, which may hold the codes of texts: those that it is known to hold, if any.
    texts: tuple[str, ...] | None = None
    only_text: bool = False


def number(value: Any) -> Term:
    return Term(lambda _: value, constant=True)


def remembered(compute: Compute) -> Compute:
    """It is computed once for a scope, since nested terms would ask exponentially often."""

    def look_up(scope: Scope) -> Any:
        if compute not in scope:
            scope[compute] = compute(scope)
        return scope[compute]

    return look_up


def apply(function: Callable[..., Any], *terms: Term) -> Term:
    """Item by item. It is absent where any of the terms is."""
    if any(term.labels for term in terms):
        raise InputError("a choice between words can only be compared, as in alloy == 'steel'")
    lengths = {term.items for term in terms} - {None}
    if len(lengths) > 1:
        raise InputError(f"it combines lists of different lengths: {sorted(map(str, lengths))}")
    parts = [term.compute for term in terms]
    return _folded(
        Term(
            lambda scope: function(*[part(scope) for part in parts]),
            next(iter(lengths), None),
            all(term.constant for term in terms),
            present=_everywhere([term.present for term in terms if term.present]),
        )
    )


def _everywhere(presences: list[Compute]) -> Compute | None:
    if len(presences) < 2:
        return next(iter(presences), None)
    return remembered(lambda scope: reduce(np.logical_and, (each(scope) for each in presences)))


def _folded(term: Term) -> Term:
    if not term.constant:
        return term
    with np.errstate(all="ignore"):
        value = term.compute({})
    return Term(lambda _: value, term.items, True)
