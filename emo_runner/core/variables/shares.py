"""`{shares: 4}`: numbers that add up to 1, none of them negative."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from pydantic import Field

from emo_ext.types import Floats
from emo_ext.variation.base import Variation
from emo_runner.core.limits import MAX_VARIABLES
from emo_runner.core.parameters import Operators
from emo_runner.core.settings import Integer, Settings
from emo_runner.core.variables.base import DIGITS, Grain, Identity, Variable, kind
from emo_runner.core.variables.numeric import Step, ordered_variation
from emo_runner.core.variables.steps import count_steps, off_the_steps, require_steps
from emo_runner.errors import InputError

# A user's shares may miss a sum of 1 by this much.
_NEAR = 1e-6
# Measured ones may each be off by this much, as if they had been rounded to whole percents.
_ROUNDED = 0.005


class _Declaration(Settings):
    shares: Integer = Field(ge=2, le=MAX_VARIABLES)
    step: Step | None = None


@kind
@dataclass(frozen=True)
class Shares(Variable):
    """Its coordinates are reals from 0 to 1, which are divided by their sum."""

    keyword = "shares"
    usage = "{shares: size}"
    declaration = _Declaration
    dtype = float
    balances = True

    step: Step | None = None

    def __post_init__(self) -> None:
        if not self.step:
            return
        require_steps(0, 1, self.step)
        if abs(count_steps(0, 1, self.step) * self.step - 1) > 1e-9:
            raise InputError("must divide 1, as 0.05 does; change it", "step")

    @classmethod
    def parse(cls, name: str, given: _Declaration) -> Self:
        return cls(name, low=0, high=1, count=given.shares, step=given.step)

    def identity(self) -> Identity:
        """A model cannot tell shares from other reals, so both have one record."""
        return replace(super().identity(), kind="real")

    def check(self, block: Floats) -> None:
        """Any numbers will do."""

    def fault(self, columns: Floats) -> str:
        if abs(columns.sum() - 1) > _NEAR:
            return f"adds up to {columns.sum():.9g}; make its shares add up to 1"
        if not self.step:
            return ""
        return off_the_steps(columns, self.nearest(columns[None])[0], self.step)

    def unrounded(self, columns: Floats) -> Floats | None:
        """Measured shares that add up to 1; None if rounding does not explain what they miss."""
        miss = abs(columns.sum() - 1)
        if (columns < 0).any() or miss > _ROUNDED * np.count_nonzero(columns) + _NEAR:
            return None
        return columns if miss <= _NEAR else columns / columns.sum()

    @property
    def recodes(self) -> bool:
        return True

    @property
    def has_hidden_grid(self) -> bool:
        return bool(self.step)

    def decode(self, block: Floats, clean: bool = True) -> Floats:
        shares = self.balance(block)
        if not (clean or self.step):
            return shares
        step = self.step or 10**-DIGITS
        return _apportioned(shares, units=round(1 / step))

    def balance(self, block: Floats) -> Floats:
        """Shares that add up to 1 in every parent cross over better."""
        totals = block.sum(axis=1, keepdims=True)
        divisors = np.where(totals > 0, totals, 1)
        return np.where(totals > 0, block / divisors, 1 / self.width)

    @property
    def continuous(self) -> bool:
        return not self.step

    @property
    def has_round_values(self) -> bool:
        return True

    @property
    def grain(self) -> Grain:
        return Grain.REAL

    def variation(self, operators: Operators, mutation_rate: float) -> Variation:
        return ordered_variation(self, operators, mutation_rate)


def _apportioned(shares: Floats, units: int) -> Floats:
    """Whole numbers of units that add up to all of them, by the largest remainders."""
    wanted = shares * units
    whole = np.floor(wanted)
    left_over = units - whole.sum(axis=1, keepdims=True)
    rank_of_remainder = np.argsort(whole - wanted, axis=1, kind="stable").argsort(axis=1)
    return (whole + (rank_of_remainder < left_over)) / units
