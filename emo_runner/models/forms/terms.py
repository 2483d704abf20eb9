"""The parts of a compiled formula: nested NumPy calls on a whole population.

A number is an array with one value per point, and a list has one such row per item.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from emo_runner.errors import InputError

Scope = dict[str, Any]


@dataclass(frozen=True)
class Term:
    compute: Callable[[Scope], Any]
    # Its number of items if it is a list.
    items: int | None = None
    constant: bool = False
    # For a choice between words, whose value is an index into these.
    labels: tuple[str, ...] = ()
    # Is it a test, worth 1 where it holds and 0 elsewhere?
    test: bool = False


def number(value: Any) -> Term:
    return Term(lambda _: value, constant=True)


def apply(function: Callable[..., Any], *terms: Term) -> Term:
    """Item by item."""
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
        )
    )


def _folded(term: Term) -> Term:
    if not term.constant:
        return term
    with np.errstate(all="ignore"):
        value = term.compute({})
    return Term(lambda _: value, term.items, True)
