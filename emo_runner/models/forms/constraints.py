"""Constraints that are written as formulas."""

import ast
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import InputError
from emo_runner.models.forms.formula_compiler import parse, reduced, truth
from emo_runner.models.forms.terms import Scope, Term, apply, number
from emo_runner.models.forms.worksheet import Worksheet

# An equality holds within this; one of reals, also within the second share of its terms' size.
_TOLERANCE, _ROUNDING = 1e-9, 1e-11
# By how much a comparison fails. A strict one also fails at equality.
_EXCESS: dict[type, Callable[..., Any]] = {
    ast.LtE: lambda a, b: a - b,
    ast.GtE: lambda a, b: b - a,
    ast.Lt: lambda a, b: a - b + 1e-12 * (a == b),
    ast.Gt: lambda a, b: b - a + 1e-12 * (a == b),
    ast.Eq: lambda a, b: abs(a - b) - _TOLERANCE,
    ast.NotEq: truth(np.equal),
}


def is_comparison(text: str) -> bool:
    try:
        return any(isinstance(node, ast.Compare) for node in ast.walk(parse(text)))
    except InputError:
        return False


@dataclass
class Constraint:
    """A test, or a formula that must be at most 0."""

    text: str
    sheet: Worksheet
    # The differences between the sides of the equalities that designs can be moved onto.
    gaps: list[Term] = field(default_factory=list)
    # Does it need an equality of numbers for which that cannot be done?
    rigid: bool = False

    def __post_init__(self) -> None:
        self.sheet.formulas.used.clear()
        # The violation is None where it is just the value's positive part.
        self._value, self._violation = self._compile(parse(self.text), required=True)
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
            return (
                _joined(np.maximum if both else np.minimum, [value for value, _ in pairs]),
                _joined(np.add if both else np.minimum, violations),
            )
        if isinstance(node, ast.Compare):
            sides = [node.left, *node.comparators]
            parts = [
                self._equality(a, b, sides[i : i + 2])
                if kind is ast.Eq and required
                else apply(_EXCESS[kind], a, b)
                for i, (kind, a, b) in enumerate(formulas.pairs(node))
            ]
        elif formulas.is_test(node):
            parts = [apply(lambda holds: 1 - holds, formulas.term(node))]
        else:
            parts = [apply(lambda value: value, formulas.term(node))]
        if len(parts) == 1 and parts[0].items is None:
            return parts[0], None
        return (
            _joined(np.maximum, [reduced("max", part) for part in parts]),
            _joined(np.add, [reduced("sum", _positive(part)) for part in parts]),
        )

    def _equality(self, a: Term, b: Term, sides: Sequence[ast.expr]) -> Term:
        if any(isinstance(each, ast.Constant) and isinstance(each.value, str) for each in sides):
            return apply(_EXCESS[ast.Eq], a, b)
        formulas = self.sheet.formulas
        earlier, formulas.used = formulas.used, set()
        addends = [formulas.term(each) for side in sides for each in _addends(side)]
        sources = self.sheet.sources(formulas.used)
        formulas.used = earlier
        movable = any(each.continuous and each.name in sources for each in self.sheet.variables)
        if not movable or any(source.startswith("model ") for source in sources):
            self.rigid = True
            return apply(_EXCESS[ast.Eq], a, b)
        gap = apply(np.subtract, a, b)
        size = apply(lambda *values: sum(map(abs, values)), *addends)
        self.gaps.append(gap)

        def excess(scope: Scope) -> Any:
            apart = abs(gap.compute(scope))
            if (apart <= _TOLERANCE).all():
                return apart - _TOLERANCE
            return apart - np.maximum(_TOLERANCE, _ROUNDING * size.compute(scope))

        return Term(excess, gap.items)


def fill(constraints: Sequence[Constraint], scope: Scope, values: Floats, total: Floats) -> None:
    """Write each one's value to its row of `values`, and add its violation to `total`."""
    for row, each in enumerate(constraints):
        values[row], violation = each.measure(scope)
        total += violation


def _positive(term: Term) -> Term:
    return apply(np.maximum, term, number(0.0))


def _joined(join: Callable[[Any, Any], Any], terms: Sequence[Term]) -> Term:
    return apply(lambda *values: reduce(join, values), *terms)


def _addends(node: ast.expr) -> Iterator[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        yield from (*_addends(node.left), *_addends(node.right))
    else:
        yield node
