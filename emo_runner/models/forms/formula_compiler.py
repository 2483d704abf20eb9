"""Compiling formulas. Only the syntax handled here exists: the text is never given to `eval`."""

import ast
import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from emo_runner.core.texts import holds_text
from emo_runner.errors import InputError, shown, suggestion
from emo_runner.models.forms import absence, members
from emo_runner.models.forms.absence import REDUCTIONS, reduced
from emo_runner.models.forms.formula_text import lacks_backquotes, parse, unparse, written
from emo_runner.models.forms.terms import Term, apply, number

# A larger power overflows for nearly every base, so it is a typing error.
MAX_EXPONENT = 1_000


class UnknownName(InputError):
    pass


def truth(test: Callable[..., Any]) -> Callable[..., Any]:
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
    ast.Not: truth(np.logical_not),
    ast.Lt: truth(np.less),
    ast.LtE: truth(np.less_equal),
    ast.Gt: truth(np.greater),
    ast.GtE: truth(np.greater_equal),
    ast.Eq: truth(np.equal),
    ast.NotEq: truth(np.not_equal),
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
_CONSTANTS = {"pi": math.pi, "e": math.e}


def is_membership(node: ast.expr) -> bool:
    return isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.In | ast.NotIn)


class Formulas:
    """Compiles formulas that may use the terms in `names`."""

    def __init__(self, names: dict[str, Term]) -> None:
        self.names = names
        # Those that have been looked up; a caller may clear it.
        self.used: set[str] = set()
        # Those that have stood anywhere but in a comparison with a text.
        self.used_as_numbers: set[str] = set()
        # Has a test of the form `test if condition else test` been seen?
        self.has_branching_test = False

    def value(self, text: str) -> Term:
        with self.reading(text) as node:
            return replace(apply(lambda value: value, self.term(node)), test=self.is_test(node))

    @contextmanager
    def reading(self, text: str) -> Iterator[ast.expr]:
        """Gives the tree. An error in the block is put down to missing backquotes, if any are."""
        try:
            yield parse(text)
        except InputError as error:
            raise lacks_backquotes(text, self.names) or error from None

    def is_test(self, node: ast.expr) -> bool:
        match node:
            case ast.Name(id=name):
                return self._named(name).test
            case ast.Subscript(value=value):
                return self.is_test(value)
            case ast.Compare() | ast.BoolOp() | ast.UnaryOp(op=ast.Not()):
                return True
            case ast.IfExp(_, body, orelse):
                tests = [self.is_test(body), self.is_test(orelse)]
                truths = [_is_truth(body), _is_truth(orelse)]
                if any(tests) and (tests[0] or truths[0]) and (tests[1] or truths[1]):
                    self.has_branching_test = True
                    return True
        return False

    def term(self, node: ast.expr) -> Term:
        match node:
            case ast.Constant(value=int() | float() as value):
                if not abs(value) <= 1e300:
                    raise InputError("a number is too large; the limit is 1e300")
                return number(np.float64(value))
            case ast.Name(id=name):
                return self._named(name)
            case ast.BinOp(op=ast.BitXor()):
                raise InputError("^ is not a power; write **")
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                a, b = self.term(left), self.term(right)
                if (
                    isinstance(op, ast.Pow)
                    and b.constant
                    and not np.all(abs(b.compute({})) <= MAX_EXPONENT)
                ):
                    raise InputError(f"an exponent is over the limit of {MAX_EXPONENT:,}")
                if isinstance(op, ast.Add | ast.Sub):
                    return absence.without_absent(_OPERATORS[type(op)], 0, [a, b])
                return apply(_OPERATORS[type(op)], a, b)
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return apply(_OPERATORS[type(op)], self.term(operand))
            case ast.BoolOp(op, values):
                return absence.logical(list(map(self.term, values)), isinstance(op, ast.And))
            case ast.Compare(item, [ast.In()], [among]):
                return self._membership(item, among)
            case ast.Compare(item, [ast.NotIn()], [among]):
                return apply(_OPERATORS[ast.Not], self._membership(item, among))
            case ast.Compare():
                tests = [apply(_OPERATORS[kind], a, b) for kind, a, b in self.pairs(node)]
                return absence.logical(tests, all_needed=True) if len(tests) > 1 else tests[0]
            case ast.IfExp(test, body, orelse):
                return absence.either(*map(self.term, (test, body, orelse)))
            case ast.List(elements) if elements:
                if stacked := absence.stacked(list(map(self.term, elements))):
                    return stacked
            case ast.Subscript(value, index):
                return self._subscript(self.term(value), index)
            case ast.Attribute(value, name):
                return members.column_of(self.term(value), name)
            case ast.Call(ast.Name(id=name), arguments, []):
                return self._call(name.lower(), arguments)
        raise InputError(
            f"{shown(unparse(node))} is not allowed; formulas have arithmetic, "
            "comparisons and maths functions"
        )

    def spelled(self, name: str) -> str:
        """The name as `names` has it, since a formula may use another case."""
        if name in self.names or name in _CONSTANTS:
            return name
        matches = [each for each in self.names if _folded(each) == _folded(name)]
        return matches[0] if len(matches) == 1 else name

    def _named(self, name: str) -> Term:
        name = self.spelled(name)
        if name in self.names:
            if self.names[name].only_text:
                example = f"{written(name)} == {shown(min(self.names[name].texts or ['']))}"
                raise InputError(f"{name} holds text, which can only be compared, as in {example}")
            self.used.add(name)
            self.used_as_numbers.add(name)
            return self.names[name]
        if name in _CONSTANTS:
            return number(np.float64(_CONSTANTS[name]))
        raise UnknownName(f"unknown name {shown(name)}; {self._hint(name)}")

    def _hint(self, unknown: str) -> str:
        start = unknown.lower()
        for name in self.names:  # as resin is the start of `resin (%)`
            if name.lower().startswith(start) and re.match(r"\W", name[len(start) :]):
                return f"did you mean {written(name)}, with the backquotes?"
        return suggestion(unknown, map(written, self.names))

    def pairs(self, node: ast.Compare) -> list[tuple[type, Term, Term]]:
        pairs: list[tuple[type, Term, Term]] = []
        for op, (left, right) in zip(
            node.ops, itertools.pairwise([node.left, *node.comparators]), strict=True
        ):
            if type(op) not in _OPERATORS:
                raise InputError("compare with <, <=, >, >=, == or !=")
            if len(node.ops) > 1 and any(
                isinstance(each, ast.Compare) for side in (left, right) for each in ast.walk(side)
            ):
                raise InputError("a chain of comparisons cannot hold another; use `and`")
            symmetric = isinstance(op, ast.Eq | ast.NotEq)
            if symmetric and (match := self._holds(left, right) or self._holds(right, left)):
                # As a constraint, `!=` is 0 where it holds and 1 elsewhere, as befits a test.
                pairs.append((ast.NotEq, match, number(np.float64(isinstance(op, ast.NotEq)))))
            else:
                pairs.append((type(op), *self._sides(left, right, symmetric)))
        return pairs

    def _holds(self, output: ast.expr, text: ast.expr) -> Term | None:
        """Whether the output holds the text; None unless they are an output and a text."""
        if not (isinstance(output, ast.Name) and isinstance(text, ast.Constant)):
            return None
        name, wanted = self.spelled(output.id), text.value
        term = self.names.get(name)
        if not (term and term.texts is not None and isinstance(wanted, str)):
            return None
        if wanted not in term.texts:
            for known in (each for each in term.texts if each.casefold() == wanted.casefold()):
                raise InputError(f"{name} is never {shown(wanted)}; did you mean {shown(known)}?")
        self.used.add(name)
        return Term(lambda scope: holds_text(term.compute(scope), wanted) * 1.0)

    def _sides(self, left: ast.expr, right: ast.expr, symmetric: bool) -> tuple[Term, Term]:
        for side, other in ((left, right), (right, left)) if symmetric else ():
            if match := self._holds(side, other):
                return match, number(np.float64(1))
            if isinstance(other, ast.Constant) and isinstance(other.value, str):
                choice = self.term(side)
                if other.value not in choice.labels:
                    hint = (
                        suggestion(other.value, choice.labels)
                        if choice.labels
                        else "compare it with a choice"
                    )
                    raise InputError(f"{shown(other.value)} is not an option; {hint}")
                index = np.float64(choice.labels.index(other.value))
                return replace(choice, labels=()), number(index)
        a, b = self.term(left), self.term(right)
        return members.in_one_code(a, b) if symmetric and a.labels and b.labels else (a, b)

    def _membership(self, item: ast.expr, among: ast.expr) -> Term:
        if isinstance(among, ast.List | ast.Tuple | ast.Set) and among.elts:
            pairs = [self._sides(item, each, symmetric=True) for each in among.elts]
            tests = [apply(_OPERATORS[ast.Eq], *pair) for pair in pairs]
            return absence.logical(tests, all_needed=False)
        return members.holds(*self._sides(among, item, symmetric=True))

    def _subscript(self, term: Term, index: ast.expr) -> Term:
        def whole(node: ast.expr | None) -> int | None:
            place = self.term(node) if node else None
            if place and not (
                place.constant
                and place.items is None
                and float(np.sum(place.compute({}))).is_integer()
            ):
                raise InputError("an index must be a fixed whole number")
            return int(np.sum(place.compute({}))) if place else None

        if term.items is None:
            raise InputError("only a list or a variable with a count has items")
        if isinstance(index, ast.Name) and (picker := self.term(index)).picks:
            return members.picked_from(term, picker)
        key: Any = (
            slice(*map(whole, (index.lower, index.upper, index.step)))
            if isinstance(index, ast.Slice)
            else whole(index)
        )
        try:
            picked = range(term.items)[key]
        except (IndexError, ValueError):
            picked = range(0)
        items = len(picked) if isinstance(picked, range) else None
        if items == 0:
            raise InputError(
                f"[{unparse(index)}] picks nothing; items count from 0 to {term.items - 1}"
            )
        return members.part_of(term, key, items)

    def _call(self, name: str, arguments: list[ast.expr]) -> Term:
        if name not in _FUNCTIONS | REDUCTIONS:
            raise InputError(
                f"unknown function {shown(name)}; {suggestion(name, _FUNCTIONS | REDUCTIONS)}"
            )
        terms = list(map(self.term, arguments))
        if name in ("min", "max") and len(terms) > 1:
            extreme, neutral = REDUCTIONS[name]
            return absence.without_absent(lambda *each: reduce(extreme, each), neutral, terms)
        needed = _FUNCTIONS[name].nin if name in _FUNCTIONS else 1
        if len(terms) != needed:
            noun = "arguments" if needed > 1 else "argument"
            raise InputError(f"{name} takes {needed} {noun}, not {len(terms)}")
        return apply(_FUNCTIONS[name], *terms) if name in _FUNCTIONS else reduced(name, terms[0])


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).lower()


def _is_truth(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, bool)
