"""Taking a constraint's formula apart into limits that have no kink.

`abs(flow - 1) <= 0.01` holds where both `flow - 1 <= 0.01` and `-(flow - 1) <= 0.01` do.
"""

import ast
from itertools import pairwise

import numpy as np

from emo_runner.errors import InputError
from emo_runner.models.forms.constraints import Constraint
from emo_runner.models.forms.formula_text import parse, unparse
from emo_runner.models.forms.worksheet import Worksheet

# Each `abs` in a sum doubles the limits, and each limit costs a solver a Gaussian process.
_MOST_BRANCHES = 8


def limits_of(constraint: Constraint) -> list[Constraint]:
    """Constraints that all hold exactly where this one does."""
    sheet = constraint.sheet
    parts = _parts(parse(constraint.text), sheet)
    try:
        return [Constraint(unparse(part), sheet) for part in parts]
    except InputError:  # written out again, a formula may be over the limits on its size
        return [constraint]


def _parts(node: ast.expr, sheet: Worksheet) -> list[ast.expr]:
    match node:
        case ast.BoolOp(ast.And(), values):
            return [part for value in values for part in _parts(value, sheet)]
        case ast.Compare(left, [ast.Lt() | ast.LtE() as test], [right]):
            pairs = _pairs(left, right, sheet)
            return [ast.Compare(lesser, [test], [greater]) for lesser, greater in pairs]
        case ast.Compare(left, [ast.Gt() | ast.GtE() as test], [right]):
            pairs = _pairs(right, left, sheet)
            return [ast.Compare(greater, [test], [lesser]) for lesser, greater in pairs]
        case ast.Compare(left, tests, others) if len(tests) > 1:
            links = zip(tests, pairwise([left, *others]), strict=True)
            comparisons = [ast.Compare(first, [test], [second]) for test, (first, second) in links]
            return [part for each in comparisons for part in _parts(each, sheet)]
    return _branches(node, sheet, greatest=True)


def _pairs(
    lesser: ast.expr, greater: ast.expr, sheet: Worksheet
) -> list[tuple[ast.expr, ast.expr]]:
    lows = _branches(lesser, sheet, greatest=True)
    highs = _branches(greater, sheet, greatest=False)
    return [(low, high) for low in lows for high in highs]


def _branches(node: ast.expr, sheet: Worksheet, greatest: bool) -> list[ast.expr]:
    """Formulas of which this one is always the greatest, or else always the least."""
    if isinstance(node, ast.Name) and sheet.needs_model([name := sheet.formulas.spelled(node.id)]):
        match sheet.trees.get(name):
            case ast.Call(ast.Name(function), [_]) as call if function.lower() == "abs":
                return _branches(call, sheet, greatest)
    match node:
        case ast.Call(ast.Name(name), [inner]) if greatest and name.lower() == "abs":
            return [inner, ast.UnaryOp(ast.USub(), inner)]
        case ast.BinOp(left, ast.Add() | ast.Sub() as operator, right):
            is_sum = isinstance(operator, ast.Add)
            lefts = _branches(left, sheet, greatest)
            rights = _branches(right, sheet, greatest if is_sum else not greatest)
        case ast.BinOp(left, ast.Mult() | ast.Div() as operator, right) if _is_positive(
            right, sheet
        ):
            lefts, rights = _branches(left, sheet, greatest), [right]
        case ast.BinOp(left, ast.Mult() as operator, right) if _is_positive(left, sheet):
            lefts, rights = [left], _branches(right, sheet, greatest)
        case _:
            return [node]
    if len(lefts) * len(rights) > _MOST_BRANCHES:
        return [node]
    return [ast.BinOp(first, operator, second) for first in lefts for second in rights]


def _is_positive(node: ast.expr, sheet: Worksheet) -> bool:
    """Is it a constant above 0?"""
    term = sheet.formulas.term(node)
    return term.constant and bool(np.all(term.compute({}) > 0))
