"""Log, stepped and share variables: solvers move coordinates, and models get designs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.variables import Stepped, Variable, space_of, spans

# Few enough for a design to come back exactly from its coordinates.
_DIGITS = 12


def as_typed(number: float) -> Fraction:
    """0.1 is a tenth, not the binary number nearest to it."""
    return Fraction(repr(number))


def count_steps(variable: Variable) -> int:
    """Between its bounds; the upper one need not lie on a step."""
    assert variable.step
    span = as_typed(variable.high) - as_typed(variable.low)
    return math.floor(span / as_typed(variable.step) + Fraction(1, 10**9))


class Coding:
    def __init__(self, variables: Sequence[Variable]) -> None:
        self._coded = [
            (each, span)
            for each, span in spans(variables)
            if each.log or each.step or each.shares or each.is_shifted_order
        ]
        self.recodes, self.has_shares = bool(self._coded), any(each.shares for each in variables)
        # Do designs lie on a grid that their coordinates do not show?
        self.rounds = any(
            (each.log and each.kind == "integer") or (each.shares and each.step)
            for each in variables
        )
        self.of_designs = space_of(variables)
        searched = list(map(_searched, variables))
        self.space = space = space_of(searched)
        if space.kind != self.of_designs.kind == "real":
            self.space = Stepped(searched, space.lower, space.upper, space.names)

    def designs(self, x: Floats, clean: bool = True) -> Floats:
        """Unless `clean`, continuous values keep all their digits."""
        designs = np.array(x) if self.recodes else x
        for variable, span in self._coded:
            block = designs[:, span]
            if variable.shares:
                block[:] = _balanced(block)
                if clean or variable.step:
                    block[:] = _apportioned(block, round(1 / (variable.step or 10**-_DIGITS)))
            elif variable.is_shifted_order:
                block += variable.low
            elif variable.step:
                block[:] = _each(_stepper(variable), np.rint(block))
            else:
                values = _each(_clean_power if clean else _power, block)
                whole = np.rint(values) if variable.kind == "integer" else values
                block[:] = whole.clip(variable.low, variable.high)
        return designs

    def coordinates(self, designs: Floats) -> Floats:
        x = np.array(designs)
        for variable, span in self._coded:
            if variable.log:
                x[:, span] = _each(math.log10, x[:, span])
            elif variable.is_shifted_order:
                x[:, span] -= variable.low
            elif variable.step and not variable.shares:
                x[:, span] = np.rint((x[:, span] - variable.low) / variable.step)
        return x.clip(self.space.lower, self.space.upper)

    def balanced(self, x: Floats) -> Floats:
        """The same designs. Shares that add up to 1 in every parent cross over better."""
        x = np.array(x)
        for variable, span in self._coded:
            if variable.shares:
                x[:, span] = _balanced(x[:, span])
        return x


def _searched(variable: Variable) -> Variable:
    if variable.log:
        low, high = math.log10(variable.low), math.log10(variable.high)
        return replace(variable, kind="real", low=low, high=high)
    if variable.step and not variable.shares:
        return replace(variable, kind="integer", low=0, high=count_steps(variable))
    if variable.is_shifted_order:
        return replace(variable, low=0, high=variable.high - variable.low)
    return variable


def _each(function: Callable[[float], float], block: Floats) -> Floats:
    """NumPy's own powers and logarithms depend on the processor."""
    return np.reshape(list(map(function, block.ravel().tolist())), block.shape)


def _power(exponent: float) -> float:
    return math.pow(10, exponent)


def _clean_power(exponent: float) -> float:
    return float(f"{math.pow(10, exponent):.{_DIGITS}g}")


def _stepper(variable: Variable) -> Callable[[float], float]:
    assert variable.step
    low, step = as_typed(variable.low), as_typed(variable.step)
    unit = math.lcm(low.denominator, step.denominator)
    start, stride = int(low * unit), int(step * unit)
    return lambda count: min((start + int(count) * stride) / unit, variable.high)


def _balanced(block: Floats) -> Floats:
    totals = block.sum(axis=1, keepdims=True)
    return np.where(totals > 0, block / np.where(totals > 0, totals, 1), 1 / block.shape[1])


def _apportioned(shares: Floats, units: int) -> Floats:
    """Whole numbers of units that add up to all of them, by the largest remainders."""
    wanted = shares * units
    whole = np.floor(wanted)
    places = np.argsort(whole - wanted, axis=1, kind="stable").argsort(axis=1)
    return (whole + (places < units - whole.sum(axis=1, keepdims=True))) / units
