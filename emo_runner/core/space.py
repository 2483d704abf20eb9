"""Decision variables. An encoding brings its own operators, so solvers need not know it."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from pydantic import Field

from emo_ext.types import Floats
from emo_ext.variation.base import Variation
from emo_ext.variation.real import RealVariation
from emo_runner.core.settings import Number, Probability, Settings
from emo_runner.errors import InputError


class Operators(Settings):
    crossover_probability: Probability = Field(1.0, description="chance that a pair is crossed")
    crossover_index: Number = Field(20.0, ge=0, le=1e6, description="distribution index of SBX")
    mutation_probability: Probability | None = Field(
        None, description="chance per variable; by default 1 / variables"
    )
    mutation_index: Number = Field(
        20.0, ge=0, le=1e6, description="distribution index of polynomial mutation"
    )

    def mutation_rate(self, variables: int) -> float:
        return 1 / variables if self.mutation_probability is None else self.mutation_probability


class Space:
    """A solution is a row of numbers within bounds, whatever they stand for."""

    kind: ClassVar[str]

    def __init__(
        self,
        lower: Sequence[float] | Floats,
        upper: Sequence[float] | Floats,
        names: Sequence[str] = (),
    ) -> None:
        self.lower, self.upper = np.array(lower, dtype=float), np.array(upper, dtype=float)
        self.lower.flags.writeable = self.upper.flags.writeable = False
        self.names = list(names) or numbered("x", len(self.lower))

    def __len__(self) -> int:
        return len(self.names)

    def variation(self, operators: Operators) -> Variation:
        raise NotImplementedError

    def check(self, x: Floats) -> None:
        """Refuse rows that are not solutions, before a kernel sees them."""
        if x.ndim != 2 or x.shape[1] != len(self):
            raise InputError(f"x must have one row per point and {len(self)} columns: {x.shape}")
        if not np.isfinite(x).all():
            raise InputError("x must be finite")


class Reals(Space):
    kind = "real"

    def variation(self, operators: Operators) -> RealVariation:
        return RealVariation(
            self.lower,
            self.upper,
            operators.crossover_probability,
            operators.crossover_index,
            operators.mutation_rate(len(self)),
            operators.mutation_index,
        )


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{i}" for i in range(1, count + 1)]


def unit_box(variables: int) -> Reals:
    return Reals(np.zeros(variables), np.ones(variables))
