"""The limits that constraints put on how many bits of a variable are set."""

import ast
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from emo_runner.core.variables import Variable
from emo_runner.core.variables.integer import Integer
from emo_runner.errors import InputError
from emo_runner.models.forms.constraints import Constraint
from emo_runner.models.forms.formula_text import parse, unparse
from emo_runner.models.forms.worksheet import Worksheet


def bit_counts(constraints: Sequence[Constraint]) -> dict[str, tuple[int, int]]:
    """The least and the greatest count, for each binary variable whose count is limited."""
    if not constraints:
        return {}
    sheet, found = constraints[0].sheet, {}
    for bits in sheet.variables:
        if bits.dtype is not bool or not bits.count:
            continue
        allowed = np.ones(bits.count + 1, bool)
        for constraint in constraints:
            for part in _parts(parse(constraint.text)) if bits.name in constraint.sources else ():
                with suppress(InputError):  # then it asks for more than a count
                    allowed &= _allowed_by(part, bits, sheet)
        counts = np.flatnonzero(allowed)
        if not allowed.all() and counts.any():
            found[bits.name] = int(counts[0]), int(counts[-1])
    return found


def _parts(node: ast.expr) -> Iterator[ast.expr]:
    if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
        for value in node.values:
            yield from _parts(value)
    else:
        yield node


def _allowed_by(node: ast.expr, bits: Variable, sheet: Worksheet) -> np.ndarray:
    """For each count, whether it passes. It raises if the formula needs anything but the count."""
    count = Integer(f"sum of {bits.name}", 0, bits.width)
    of_count = Worksheet([count], arguments={}, sections={})
    of_count.formulas.names |= {k: v for k, v in sheet.formulas.names.items() if v.constant}
    text = unparse(_Counting(bits.name, count.name, sheet).visit(node))
    with np.errstate(all="ignore"):
        scope = of_count.scope(np.arange(bits.width + 1.0)[:, None])
        return np.asarray(Constraint(text, of_count).measure(scope)[1] == 0)


class _Counting(ast.NodeTransformer):
    """Puts a name in place of sum(bits), and of a name that is defined as that."""

    def __init__(self, bits: str, count: str, sheet: Worksheet) -> None:
        self._bits, self._count, self._sheet = bits, count, sheet

    def visit(self, node: ast.AST) -> ast.expr:
        spelled = self._sheet.formulas.spelled
        meant = self._sheet.trees.get(spelled(node.id)) if isinstance(node, ast.Name) else node
        match meant:
            case ast.Call(ast.Name(function), [ast.Name(name)]):
                if function.lower() == "sum" and spelled(name) == self._bits:
                    return ast.Name(self._count)
        return self.generic_visit(node)  # type: ignore[return-value]
