"""What real and integer variables share: bounds, and a scale that is linear, log or stepped."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from emo_ext.types import Floats
from emo_ext.variation.base import Variation
from emo_ext.variation.mixed import IntegerVariation
from emo_ext.variation.real import RealVariation
from emo_runner.core.parameters import Operators
from emo_runner.core.settings import Number, Settings
from emo_runner.core.variables.base import DIGITS, Count, Grain, Variable
from emo_runner.core.variables.steps import count_steps, off_the_steps, require_steps, stepper
from emo_runner.errors import InputError

_LEAST_ON_A_LOG_SCALE = 1e-150
# On a logarithmic scale, a measurement at 0 counts as one at this share of the lower bound.
_NEXT_TO_NOTHING = 1e-3

Step = Annotated[Number, Field(gt=0)]


class NumericDeclaration(Settings):
    log: bool = False
    step: Step | None = None
    count: Count | None = None


@dataclass(frozen=True)
class Numeric(Variable):
    """Its coordinate is its logarithm with `log`, and a number of steps with `step`."""

    log: bool = False
    step: Step | None = None

    def __post_init__(self) -> None:
        low, high = self.low, self.high
        if low > high:
            raise InputError(
                f"its lower bound {low:g} is above its upper bound {high:g}; swap them"
            )
        if self.log and low < _LEAST_ON_A_LOG_SCALE:
            raise InputError(f"needs a lower bound above 0, not {low:g}; raise it", "log")
        if self.log and self.step:
            raise InputError("does not go with log; remove it", "step")
        if self.step:
            self._check_step(self.step)

    def _check_step(self, step: float) -> None:
        require_steps(self.low, self.high, step)

    def fault(self, columns: Floats) -> str:
        if not self.step:
            return ""
        return off_the_steps(columns, self.nearest(columns[None])[0], self.step)

    @property
    def recodes(self) -> bool:
        return bool(self.log or self.step)

    @property
    def has_round_values(self) -> bool:
        return bool(self.step)

    def decode(self, block: Floats, clean: bool = True) -> Floats:
        if self.step:
            return _each(stepper(self.low, self.high, self.step), np.rint(block))
        if self.log:
            return _each(_clean_power if clean else _power, block).clip(self.low, self.high)
        return block

    def encode(self, block: Floats) -> Floats:
        if self.step:
            return np.rint((block - self.low) / self.step)
        if self.log:
            return _each(math.log10, block)
        return block

    def locate(self, block: Floats) -> Floats:
        """Like `encode`, but for any numbers: also between the steps and beyond the bounds."""
        if self.step:
            return (block - self.low) / self.step
        return self.encode(np.maximum(block, _NEXT_TO_NOTHING * self.low)) if self.log else block

    @property
    def coordinate_bounds(self) -> tuple[float, float]:
        if self.step:
            return 0, count_steps(self.low, self.high, self.step)
        if self.log:
            return math.log10(self.low), math.log10(self.high)
        return self.low, self.high

    def variation(self, operators: Operators, mutation_rate: float) -> Variation:
        return ordered_variation(self, operators, mutation_rate)


def ordered_variation(variable: Variable, operators: Operators, mutation_rate: float) -> Variation:
    """SBX and polynomial mutation, which are rounded if the coordinates are whole."""
    kernel = RealVariation if variable.grain is Grain.REAL else IntegerVariation
    low, high = variable.coordinate_bounds
    return kernel(
        lower=np.full(variable.width, float(low)),
        upper=np.full(variable.width, float(high)),
        crossover_probability=1,  # whether to cross is decided once, for the whole solution
        crossover_index=operators.crossover_index,
        mutation_probability=mutation_rate,
        mutation_index=operators.mutation_index,
    )


def _each(function: Callable[[float], float], block: Floats) -> Floats:
    """NumPy's own powers and logarithms depend on the processor."""
    return np.reshape(list(map(function, block.ravel().tolist())), block.shape)


def _power(exponent: float) -> float:
    return math.pow(10, exponent)


def _clean_power(exponent: float) -> float:
    return float(f"{math.pow(10, exponent):.{DIGITS}g}")
