"""Refusing the equalities that solvers cannot meet.

A *pin* demands one exact value of something that varies continuously. Designs are moved onto a pin
that is written as `a == b` and uses only the variables. Any other is met by accident alone, mostly
in a corner of the bounds, and the designs that meet it are not the best ones.
"""

import ast
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emo_ext.rng import Rng
from emo_ext.types import Floats
from emo_runner.core.coding import Coding
from emo_runner.core.parameters import Operators
from emo_runner.errors import InputError, shown
from emo_runner.models.forms.constraints import addends_of
from emo_runner.models.forms.formula_text import is_quoted, parse
from emo_runner.models.forms.terms import Scope
from emo_runner.models.forms.worksheet import Worksheet

# A margin of this share of its target is as good as none: on a plain flow balance `auto` found
# the front with 1e-4, and was ten times as far from it with 1e-6.
_THIN = 2e-6
_SAMPLES = 16
# Pairs of limits take quadratic time, so only the first so many are compared.
_MOST_LIMITS = 2_000
# What rounding may leave, as a share of the values.
_ROUNDING = 1e-9
# Likewise in the distance between two limits, which takes only a few operations.
_LAST_DIGITS = 1e-14
_STEPWISE = ("floor", "ceil", "round", "sign", "len")
# Of terms that are never negative, these are 0 only where all the terms are.
_ZERO_ONLY_IF_ALL_ARE = ("sum", "mean", "max", "sqrt")
_OPPOSITE: dict[type, type] = {
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
}
_ZERO = ast.Constant(0)


@dataclass(frozen=True)
class _Comparison:
    """`left == right`, or else `left <= right`, within the constraint at `index`."""

    index: int
    left: ast.expr
    right: ast.expr
    equates: bool
    # Must it hold, rather than being one of several ways to meet the constraint?
    required: bool
    # Does it stand in the constraint as it is, and not behind `not` or a name?
    direct: bool

    @property
    def gap(self) -> ast.expr:
        return ast.BinOp(self.left, ast.Sub(), self.right)


def without_margin(what: str) -> str:
    """The message for a pin on a model's value."""
    return (
        f"{what} leaves a model's value no margin, or about a millionth at most, which solvers "
        "cannot meet; allow one, as in abs(flow - 1) <= 0.01. For a whole number write "
        "round(count) == 3"
    )


class Pins:
    """`constraints` holds the formulas by their place among all constraints."""

    def __init__(self, constraints: dict[int, str], sheet: Worksheet, coding: Coding) -> None:
        self._texts, self._sheet, self._coding = constraints, sheet, coding
        self._continuous = {each.name for each in sheet.variables if each.continuous}
        if self._continuous:
            self._continuous |= set(sheet.expected)
        # Names are looked into once each, since following them anew can take exponential time.
        self._deviations_of: dict[str, list[ast.expr]] = {}
        self._followed: set[tuple[str, bool, bool]] = set()
        for name, tree in sheet.trees.items():
            self._deviations_of[name] = self._deviations(tree)
            if self._is_continuous(tree):
                self._continuous.add(name)

    def refuse(self) -> None:
        limits = []
        for index, text in self._texts.items():
            for each in self._comparisons(index, parse(text), False, True, True):
                if not self._is_continuous(each.gap):
                    continue
                if self._is_pin(each):
                    raise self._refusal([each])
                if each.required and not each.equates:
                    limits.append(each)
        for first, second in self._closing_pairs(limits):
            if not self._is_met_anyway(first.gap):
                raise self._refusal([first, second])

    def _refusal(self, comparisons: Sequence[_Comparison]) -> InputError:
        what = " with ".join(dict.fromkeys(shown(self._texts[each.index]) for each in comparisons))
        if self._needs_model(comparisons[0].gap):
            message = without_margin(what)
        else:
            message = (
                f"{what} amounts to an equality that designs cannot be moved onto; write it as "
                "`a == b` in a constraint of its own, or allow a margin, as in abs(a - b) <= 0.01"
            )
        return InputError(message, "constraints", comparisons[-1].index)

    def _comparisons(
        self, index: int, node: ast.expr, negated: bool, required: bool, direct: bool
    ) -> Iterator[_Comparison]:
        is_test = self._sheet.formulas.is_test(node)
        match node:
            case ast.BoolOp(op, values):
                required = required and isinstance(op, ast.Or if negated else ast.And)
                for each in values:
                    yield from self._comparisons(index, each, negated, required, direct)
            case ast.UnaryOp(ast.Not(), operand):
                yield from self._comparisons(index, operand, not negated, required, False)
            case ast.IfExp(_, body, orelse) if is_test:
                for each in (body, orelse):
                    yield from self._comparisons(index, each, negated, False, False)
            case ast.Name(name) if is_test:
                if (name, negated, required) not in self._followed:
                    self._followed.add((name, negated, required))
                    tree = self._inlined(node)
                    yield from self._comparisons(index, tree, negated, required, False)
            case ast.Subscript(value) if is_test:
                yield from self._comparisons(index, value, negated, False, False)
            case ast.Compare(item, [ast.In() | ast.NotIn() as op], [among]):
                for each in getattr(among, "elts", ()) if isinstance(op, ast.In) != negated else ():
                    yield _Comparison(index, item, each, True, required=False, direct=False)
            case ast.Compare(first, ops, others):
                required = required and not (negated and len(ops) > 1)
                kinds = [_OPPOSITE[type(each)] if negated else type(each) for each in ops]
                for kind, sides in zip(kinds, itertools.pairwise([first, *others]), strict=True):
                    left, right = sides[::-1] if kind in (ast.Gt, ast.GtE) else sides
                    if kind is not ast.NotEq and not any(map(is_quoted, sides)):
                        yield _Comparison(index, left, right, kind is ast.Eq, required, direct)
            case _:  # `not value` asks for 0, and a bare value for at most 0
                yield _Comparison(index, node, _ZERO, negated, required, direct and not negated)

    def _is_pin(self, comparison: _Comparison) -> bool:
        left, right = comparison.left, comparison.right
        if not comparison.equates:
            return any(self._pins_to_zero(each) for each in self._held_at_zero(left, right))
        if comparison.required and comparison.direct and not self._needs_model(comparison.gap):
            return False
        if self._rests_at(left, right) or self._rests_at(right, left):
            return False
        gaps = self._deviations(left) if self._constant(right) == 0 else []
        return any(self._pins_to_zero(each) for each in gaps or [comparison.gap])

    def _pins_to_zero(self, gap: ast.expr) -> bool:
        easy = self._rests_at(gap, _ZERO) or not self._is_continuous(gap)
        return not (easy or self._is_met_anyway(gap))

    def _held_at_zero(self, small: ast.expr, large: ast.expr) -> list[ast.expr]:
        """What `small <= large` holds at 0, or within too thin a margin of it."""
        small, bound = self._inlined(small), self._constant(large)
        if bound == 0 and isinstance(small, ast.BinOp) and isinstance(small.op, ast.Sub):
            bound = self._constant(small.right)
            small = self._inlined(small.left)
        if bound is None or bound < 0:
            return []
        if bound == 0:
            return self._deviations(small)
        match small:
            case ast.Call(ast.Name(name), [inner]) if name.lower() == "abs":
                margin = bound
            case ast.BinOp(inner, ast.Pow(), power) if self._constant(power) == 2:
                margin = math.sqrt(bound)
            case _:
                return []
        return [inner] if margin <= _THIN * self._targets(inner).min() else []

    def _deviations(self, node: ast.expr) -> list[ast.expr]:
        """If it is never negative by its form, the terms that must all be 0 for it to be 0."""
        parts: Sequence[ast.expr] = ()
        match node:
            case ast.Name(name):
                return self._deviations_of.get(self._sheet.formulas.spelled(name), [])
            case ast.Call(ast.Name(name), arguments) if name.lower() in ("abs", "hypot"):
                return arguments
            case ast.Call(ast.Name(name), arguments) if name.lower() in _ZERO_ONLY_IF_ALL_ARE:
                parts = arguments
            case ast.BinOp(base, ast.Pow(), power) if (self._constant(power) or 1) % 2 == 0:
                return [base]
            case ast.BinOp(left, ast.Add(), right):
                parts = [left, right]
            case ast.BinOp(left, ast.Mult() | ast.Div(), right) if (self._constant(right) or 0) > 0:
                parts = [left]
            case ast.BinOp(left, ast.Mult(), right) if (self._constant(left) or 0) > 0:
                parts = [right]
        found = [self._deviations(each) for each in parts]
        return list(dict.fromkeys(itertools.chain(*found))) if all(found) else []

    def _rests_at(self, node: ast.expr, value: ast.expr) -> bool:
        """Is it cut off at that value, as max(0, stress - 200) is at 0?"""
        level = self._constant(value)
        match self._inlined(node):
            case ast.Call(ast.Name(name), arguments) if name.lower() in ("min", "max"):
                return level is not None and level in map(self._constant, arguments)
        return False

    def _is_met_anyway(self, gap: ast.expr) -> bool:
        """Is it 0 everywhere, or only at the bounds, where solvers' designs do come to lie?"""
        if self._needs_model(gap):
            return False
        values = self._values(gap, self._sampled)
        size = sum(abs(self._values(each, self._sampled)) for each in addends_of(gap))
        if (abs(values) <= _ROUNDING * size).all():
            return True
        space = self._coding.of_designs
        at_corners = self._values(gap, self._scope(np.array([space.lower, space.upper])))
        one_sided = (values >= 0).all(axis=1) | (values <= 0).all(axis=1)
        return bool((one_sided & (at_corners == 0).any(axis=1)).all())

    def _closing_pairs(
        self, limits: Sequence[_Comparison]
    ) -> Iterator[tuple[_Comparison, _Comparison]]:
        """The limits that bound one quantity from both sides, and leave no room between them."""
        if len(limits) < 2:
            return
        blocks = [self._values(each.gap, self._sampled) for each in limits]
        owners = np.repeat(range(len(limits)), list(map(len, blocks)))
        values = np.vstack(blocks)[:_MOST_LIMITS]
        # Without the made-up values, which would drown a target such as 1e-20.
        bare = np.vstack([self._values(each.gap, self._without_model) for each in limits])
        targets = np.concatenate([self._targets(each.gap) for each in limits])
        with np.errstate(all="ignore"):
            spreads = values.std(axis=1)
            shapes = (values - values.mean(axis=1, keepdims=True)) / spreads[:, None]
            correlations = shapes @ shapes.T / _SAMPLES
            for i, j in np.argwhere(np.triu(correlations < _ROUNDING - 1)):
                width = -np.median(bare[i] + bare[j] * (spreads[i] / spreads[j]))
                rounding = _LAST_DIGITS * np.median(abs(bare[i]))
                if abs(width) <= 2 * _THIN * targets[i] + rounding:
                    yield limits[owners[i]], limits[owners[j]]

    def _targets(self, gap: ast.expr) -> Floats:
        """By item, the size against which a margin of this difference is thin."""
        values = self._values(gap, self._without_model)
        sizes = np.median(np.where(np.isfinite(values), abs(values), 0), axis=1)
        if self._needs_model(gap):
            return sizes
        constants = [abs(self._constant(each) or 0) for each in addends_of(self._inlined(gap))]
        return np.minimum(sizes, max(constants, default=0))

    def _values(self, node: ast.expr, scope: Scope) -> Floats:
        """A row per item, and a column per design."""
        with np.errstate(all="ignore"):
            values = self._sheet.formulas.term(node).compute(scope)
        return np.atleast_2d(values + np.zeros(scope["x"].shape[1]))

    def _scope(self, designs: Floats, answers: Mapping[str, Floats] | None = None) -> Scope:
        with np.errstate(all="ignore"):
            return self._sheet.scope(designs, answers=answers)

    @cached_property
    def _without_model(self) -> Scope:
        """Random designs, with 0 for the model's values."""
        points = self._coding.space.variation(Operators()).random(_SAMPLES, Rng(0))
        zeros = {name: np.zeros(_SAMPLES) for name in self._sheet.expected}
        return self._scope(self._coding.designs(points), zeros)

    @cached_property
    def _sampled(self) -> Scope:
        """The same, with random numbers for the model's values."""
        rng = Rng(1)
        made_up = {name: rng.random(_SAMPLES) for name in self._sheet.expected}
        return self._scope(self._without_model["x"].T, made_up)

    def _constant(self, node: ast.expr) -> float | None:
        term = self._sheet.formulas.term(node)
        return float(np.sum(term.compute({}))) if term.constant and not term.items else None

    def _inlined(self, node: ast.expr) -> ast.expr:
        """The formula that a name stands for."""
        while isinstance(node, ast.Name):
            if (tree := self._sheet.trees.get(self._sheet.formulas.spelled(node.id))) is None:
                break
            node = tree
        return node

    def _needs_model(self, node: ast.expr) -> bool:
        names = (each.id for each in ast.walk(node) if isinstance(each, ast.Name))
        return self._sheet.needs_model(map(self._sheet.formulas.spelled, names))

    def _is_continuous(self, node: ast.AST) -> bool:
        match node:
            case ast.Name(name):
                return self._sheet.formulas.spelled(name) in self._continuous
            case (
                ast.Compare() | ast.BoolOp() | ast.UnaryOp(ast.Not()) | ast.BinOp(op=ast.FloorDiv())
            ):
                return False
            case ast.Call(ast.Name(name), arguments):
                return name.lower() not in _STEPWISE and any(map(self._is_continuous, arguments))
            case ast.IfExp(_, body, orelse):
                return self._is_continuous(body) or self._is_continuous(orelse)
        return any(map(self._is_continuous, ast.iter_child_nodes(node)))
