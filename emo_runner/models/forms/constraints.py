"""Constraints that are written as formulas."""

import ast
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import InputError
from emo_runner.models.forms.absence import filled, reduced
from emo_runner.models.forms.formula_compiler import is_membership, truth
from emo_runner.models.forms.formula_text import is_quoted, parse
from emo_runner.models.forms.terms import Scope, Term, apply, number
from emo_runner.models.forms.worksheet import Worksheet

# An equality holds within this, and within this share of the size of its terms.
_TOLERANCE = 1e-9
# As a share of that size: the gap that moving a design onto an equality may leave...
_MOVING = 1e-11
# ...and the gap that rounding may leave.
_ROUNDING = 2e-15
# By how much a comparison fails. A strict one also fails at equality.
_EXCESS: dict[type, Callable[..., Any]] = {
    ast.LtE: lambda a, b: a - b,
    ast.GtE: lambda a, b: b - a,
    ast.Lt: lambda a, b: a - b + 1e-12 * (a == b),
    ast.Gt: lambda a, b: b - a + 1e-12 * (a == b),
    ast.NotEq: truth(np.equal),
}


def is_comparison(text: str) -> bool:
    try:
        return any(isinstance(node, ast.Compare) for node in ast.walk(parse(text)))
    except InputError:
        return False


def compares_text(text: str) -> bool:
    """Of a text that `is_comparison`."""
    return any(map(is_quoted, ast.walk(parse(text))))


def is_equation(text: str) -> bool:
    """Of a text that `is_comparison`."""
    return any(isinstance(node, ast.Eq) for node in ast.walk(parse(text)))


@dataclass
class Constraint:
    """A test, or a formula that must be at most 0."""

    text: str
    sheet: Worksheet
    # Does it only filter finished designs? Then none is moved onto an equality, and 0.1 + 0.2
    # equals 0.3 everywhere, not only where a variable has steps.
    is_filter: bool = False
    # Of the equalities that designs can be moved onto: the sides' differences, and by how much
    # those exceed the tolerance.
    gaps: list[Term] = field(default_factory=list)
    equalities: list[Term] = field(default_factory=list)
    equates: bool = False

    def __post_init__(self) -> None:
        self.sheet.formulas.used.clear()
        # The violation is None where it is just the value's positive part.
        with self.sheet.formulas.reading(self.text) as node:
            self._value, self._violation = self._compile(node, required=True)
        self.sources = self.sheet.sources(self.sheet.formulas.used)

    @property
    def needs_model(self) -> bool:
        return any(source.startswith("model ") for source in self.sources)

    def measure(self, scope: Scope) -> tuple[Any, Any]:
        """A value that is at most 0 where it holds, and the violation."""
        value = self._value.compute(scope)
        return value, self._violation.compute(scope) if self._violation else np.maximum(value, 0)

    def _compile(self, node: ast.expr, required: bool) -> tuple[Term, Term | None]:
        formulas = self.sheet.formulas
        if isinstance(node, ast.BoolOp):
            both = isinstance(node.op, ast.And)
            pairs = [self._compile(each, required and both) for each in node.values]
            violations = [violation or _positive(value) for value, violation in pairs]
            # A row with a blank cell passes a filter if it meets another alternative.
            least = np.fmin if self.is_filter else np.minimum
            return (
                _joined(np.maximum if both else least, [value for value, _ in pairs]),
                _joined(np.add if both else least, violations),
            )
        if isinstance(node, ast.Compare) and not is_membership(node):
            sides = [node.left, *node.comparators]
            parts = [
                self._excess(kind, a, b, sides[i : i + 2], required)
                for i, (kind, a, b) in enumerate(formulas.pairs(node))
            ]
        elif formulas.is_test(node):
            parts = [apply(lambda holds: 1 - holds, formulas.term(node))]
        else:
            parts = [apply(lambda value: value, formulas.term(node))]
        # What is absent breaks no constraint, but neither does it pass a filter.
        parts = [filled(each, float(self.is_filter and not each.items)) for each in parts]
        if len(parts) == 1 and parts[0].items is None:
            return parts[0], None
        return (
            _joined(np.maximum, [reduced("max", part) for part in parts]),
            _joined(np.add, [reduced("sum", _positive(part)) for part in parts]),
        )

    def _excess(
        self, kind: type, a: Term, b: Term, sides: Sequence[ast.expr], required: bool
    ) -> Term:
        if any(map(is_quoted, sides)):
            return apply(_EXCESS.get(kind, lambda a, b: abs(a - b) - _TOLERANCE), a, b)
        formulas = self.sheet.formulas
        earlier, formulas.used = formulas.used, set()
        addends = [formulas.term(each) for side in sides for each in addends_of(side)]
        addends = [replace(filled(each, 0), labels=()) for each in addends]
        sources, formulas.used = self.sheet.sources(formulas.used), earlier
        variables = [each for each in self.sheet.variables if each.name in sources]
        size = apply(lambda *values: sum(map(abs, values)), *addends)
        if kind is not ast.Eq:
            if self.is_filter or any(each.has_round_values for each in variables):
                a = apply(_snapped, a, b, size)
            return apply(_EXCESS[kind], a, b)
        self.equates = True
        gap = apply(np.subtract, a, b)
        needs_model = any(source.startswith("model ") for source in sources)
        can_move = not self.is_filter and any(each.continuous for each in variables)
        movable = required and can_move and not needs_model
        # One term that is to be 0 has no size to go by.
        sized = len(addends) > 1
        share = _MOVING if movable else _ROUNDING

        def excess(gap: Any, size: Any) -> Any:
            allowed = _TOLERANCE * np.minimum(size, 1) if sized else _TOLERANCE
            return abs(gap) - np.maximum(allowed, share * size * sized)

        term = apply(excess, gap, size)
        if movable:
            self.gaps.append(filled(gap, 0))
            self.equalities.append(filled(term, 0))
        return term


def fill(constraints: Sequence[Constraint], scope: Scope, values: Floats, total: Floats) -> None:
    """Write each one's value to its row of `values`, and add its violation to `total`."""
    for row, each in enumerate(constraints):
        values[row], violation = each.measure(scope)
        total += violation


def _snapped(a: Any, b: Any, size: Any) -> Any:
    return np.where((abs(a - b) <= _ROUNDING * size) & np.isfinite(size), b, a)


def _positive(term: Term) -> Term:
    return apply(np.maximum, term, number(0.0))


def _joined(join: Callable[[Any, Any], Any], terms: Sequence[Term]) -> Term:
    return apply(lambda *values: reduce(join, values), *terms)


def addends_of(node: ast.expr) -> Iterator[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        yield from (*addends_of(node.left), *addends_of(node.right))
    elif not (isinstance(node, ast.Constant) and node.value == 0):
        yield node
