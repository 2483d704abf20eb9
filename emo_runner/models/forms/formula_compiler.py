"""Compiling formulas. Only the syntax handled here exists: the text is never given to `eval`."""

import ast
import itertools
import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from emo_runner.errors import InputError, shown, suggestion
from emo_runner.models.forms.terms import Term, apply, number

MAX_LENGTH, MAX_DEPTH, MAX_EXPONENT = 20_000, 250, 1_000


def _truth(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: test(*values) * 1.0


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: _truth(np.logical_not),
    ast.And: _truth(np.logical_and),
    ast.Or: _truth(np.logical_or),
    ast.Lt: _truth(np.less),
    ast.LtE: _truth(np.less_equal),
    ast.Gt: _truth(np.greater),
    ast.GtE: _truth(np.greater_equal),
    ast.Eq: _truth(np.equal),
    ast.NotEq: _truth(np.not_equal),
}
# By how much a comparison fails. A strict one also fails at equality.
_EXCESS: dict[type, Callable[..., Any]] = {
    ast.LtE: lambda a, b: a - b,
    ast.GtE: lambda a, b: b - a,
    ast.Lt: lambda a, b: a - b + 1e-12 * (a == b),
    ast.Gt: lambda a, b: b - a + 1e-12 * (a == b),
    ast.Eq: lambda a, b: abs(a - b) - 1e-9,
    ast.NotEq: _truth(np.equal),
}
_SAME_NAME = (
    "sqrt",
    "exp",
    "log",
    "log2",
    "log10",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "atan2",
    "sinh",
    "cosh",
    "tanh",
    "abs",
    "floor",
    "ceil",
    "hypot",
    "sign",
)
_FUNCTIONS: dict[str, Any] = {name: getattr(np, name) for name in _SAME_NAME} | {"round": np.rint}
_REDUCTIONS: dict[str, Any] = {
    "sum": np.add,
    "mean": np.add,
    "prod": np.multiply,
    "min": np.minimum,
    "max": np.maximum,
}
_CONSTANTS = {"pi": math.pi, "e": math.e}


def _reduced(name: str, term: Term) -> Term:
    combine, divisor = _REDUCTIONS[name].reduce, (term.items or 1) if name == "mean" else 1
    if term.items is None:
        return term
    return Term(apply(lambda rows: combine(rows) / divisor, term).compute, None, term.constant)


class Formulas:
    """Compiles formulas that may use the terms in `names`."""

    def __init__(self, names: dict[str, Term]) -> None:
        self.names = names

    def value(self, text: str) -> Term:
        node = _parse(text)
        return replace(apply(lambda value: value, self._term(node)), test=self._is_test(node))

    def violation(self, text: str) -> Term:
        """0 where the constraint holds. A formula that is no test must be at most 0."""
        return self._violation(_parse(text))

    def _is_test(self, node: ast.expr) -> bool:
        match node:
            case ast.Name(id=name):
                return self._named(name).test
            case ast.Subscript(value=value):
                return self._is_test(value)
            case ast.Compare() | ast.BoolOp() | ast.UnaryOp(op=ast.Not()):
                return True
        return False

    def _violation(self, node: ast.expr) -> Term:
        if isinstance(node, ast.BoolOp):
            join = np.add if isinstance(node.op, ast.And) else np.minimum
            return apply(lambda *values: reduce(join, values), *map(self._violation, node.values))
        if isinstance(node, ast.Compare):
            parts = [apply(_EXCESS[kind], a, b) for kind, a, b in self._pairs(node)]
        elif self._is_test(node):
            parts = [apply(lambda holds: 1 - holds, self._term(node))]
        else:
            parts = [self._term(node)]
        return apply(
            lambda *values: sum(values),
            *(_reduced("sum", apply(np.maximum, part, number(0.0))) for part in parts),
        )

    def _term(self, node: ast.expr) -> Term:
        match node:
            case ast.Constant(value=int() | float() as value):
                if not abs(value) < 1e300:
                    raise InputError("a number is too large; the limit is 1e300")
                return number(np.float64(value))
            case ast.Name(id=name):
                return self._named(name)
            case ast.BinOp(op=ast.BitXor()):
                raise InputError("^ is not a power; write **")
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                a, b = self._term(left), self._term(right)
                if (
                    isinstance(op, ast.Pow)
                    and b.constant
                    and not np.all(abs(b.compute({})) <= MAX_EXPONENT)
                ):
                    raise InputError(f"an exponent is over the limit of {MAX_EXPONENT:,}")
                return apply(_OPERATORS[type(op)], a, b)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return apply(_OPERATORS[type(op)], self._term(operand))
            case ast.BoolOp(op, values):
                return apply(
                    lambda *each: reduce(_OPERATORS[type(op)], each), *map(self._term, values)
                )
            case ast.Compare():
                return apply(
                    lambda *each: math.prod(each),
                    *(apply(_OPERATORS[kind], a, b) for kind, a, b in self._pairs(node)),
                )
            case ast.IfExp(test, body, orelse):
                return apply(np.where, *map(self._term, (test, body, orelse)))
            case ast.List(elements) if elements:
                terms = list(map(self._term, elements))
                stacked = apply(lambda *each: np.vstack(np.broadcast_arrays(*each)), *terms)
                if stacked.items is None:
                    return Term(stacked.compute, len(terms), stacked.constant)
            case ast.Subscript(value, index):
                return self._subscript(self._term(value), index)
            case ast.Call(ast.Name(id=name), arguments, []):
                return self._call(name.lower(), arguments)
        raise InputError(
            f"{shown(ast.unparse(node))} is not allowed; formulas have arithmetic, "
            "comparisons and maths functions"
        )

    def _named(self, name: str) -> Term:
        matches = (
            [name]
            if name in self.names
            else [each for each in self.names if each.lower() == name.lower()]
        )
        if name in _CONSTANTS and name not in self.names:
            return number(np.float64(_CONSTANTS[name]))
        if len(matches) != 1:
            raise InputError(f"unknown name {shown(name)}; {suggestion(name, self.names)}")
        return self.names[matches[0]]

    def _pairs(self, node: ast.Compare) -> list[tuple[type, Term, Term]]:
        pairs = []
        for op, (left, right) in zip(
            node.ops, itertools.pairwise([node.left, *node.comparators]), strict=True
        ):
            if type(op) not in _EXCESS:
                raise InputError("compare with <, <=, >, >=, == or !=")
            if len(node.ops) > 1 and any(
                isinstance(each, ast.Compare) for side in (left, right) for each in ast.walk(side)
            ):
                raise InputError("a chain of comparisons cannot hold another; use `and`")
            pairs.append((type(op), *self._sides(left, right, isinstance(op, ast.Eq | ast.NotEq))))
        return pairs

    def _sides(self, left: ast.expr, right: ast.expr, symmetric: bool) -> tuple[Term, Term]:
        for side, other in ((left, right), (right, left)) if symmetric else ():
            if isinstance(other, ast.Constant) and isinstance(other.value, str):
                choice = self._term(side)
                if other.value not in choice.labels:
                    hint = (
                        suggestion(other.value, choice.labels)
                        if choice.labels
                        else "compare it with a choice"
                    )
                    raise InputError(f"{shown(other.value)} is not an option; {hint}")
                return Term(choice.compute, choice.items), number(
                    np.float64(choice.labels.index(other.value))
                )
        return self._term(left), self._term(right)

    def _subscript(self, term: Term, index: ast.expr) -> Term:
        def whole(node: ast.expr | None) -> int | None:
            place = self._term(node) if node else None
            if place and not (
                place.constant
                and place.items is None
                and float(np.sum(place.compute({}))).is_integer()
            ):
                raise InputError("an index must be a fixed whole number")
            return int(np.sum(place.compute({}))) if place else None

        if term.items is None:
            raise InputError("only a list or a variable with a count has items")
        key: Any = (
            slice(*map(whole, (index.lower, index.upper, index.step)))
            if isinstance(index, ast.Slice)
            else whole(index)
        )
        try:
            items = len(range(term.items)[key]) if isinstance(key, slice) else None
            range(term.items)[key if items != 0 else term.items]
        except (IndexError, ValueError):
            raise InputError(
                f"[{ast.unparse(index)}] picks nothing; items count from 0 to {term.items - 1}"
            ) from None
        return Term(lambda scope: term.compute(scope)[key], items, term.constant, term.labels)

    def _call(self, name: str, arguments: list[ast.expr]) -> Term:
        if name not in _FUNCTIONS | _REDUCTIONS:
            raise InputError(
                f"unknown function {shown(name)}; {suggestion(name, _FUNCTIONS | _REDUCTIONS)}"
            )
        terms = list(map(self._term, arguments))
        if name in ("min", "max") and len(terms) > 1:
            return apply(lambda *each: reduce(_REDUCTIONS[name], each), *terms)
        needed = _FUNCTIONS[name].nin if name in _FUNCTIONS else 1
        if len(terms) != needed:
            raise InputError(
                f"{name} takes {needed} argument{'s' * (needed > 1)}, not {len(terms)}"
            )
        return apply(_FUNCTIONS[name], *terms) if name in _FUNCTIONS else _reduced(name, terms[0])


def _parse(text: str) -> ast.expr:
    too_big = InputError(
        f"is over {MAX_LENGTH:,} characters or {MAX_DEPTH} steps deep; split it with `define`"
    )
    if len(text) > MAX_LENGTH:
        raise too_big
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(" ".join(text.replace("\u2212", "-").split()), mode="eval").body
    except (SyntaxError, ValueError) as error:
        raise InputError(
            f"{shown(text)} is not a formula: {getattr(error, 'msg', error)}"
        ) from None
    except (RecursionError, MemoryError):
        raise too_big from None
    layer: list[ast.AST] = [tree]
    for _ in range(MAX_DEPTH):
        if not (layer := [child for node in layer for child in ast.iter_child_nodes(node)]):
            return tree
    raise too_big
