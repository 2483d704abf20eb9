"""`{permutation: 12}`: the numbers 0 to 11 in some order."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from emo_ext.types import Flags, Floats
from emo_ext.variation.mixed import PermutationVariation
from emo_runner.core.parameters import Operators
from emo_runner.core.settings import Settings
from emo_runner.core.variables.base import Count, Identity, Variable, kind
from emo_runner.errors import InputError


class _Declaration(Settings):
    permutation: Count


@kind
@dataclass(frozen=True)
class Permutation(Variable):
    """Its coordinates count from 0. Its columns count from `low`, which a pymoo problem may set."""

    keyword = "permutation"
    usage = "{permutation: size}"
    declaration = _Declaration
    moves_as_a_whole = True

    @classmethod
    def parse(cls, name: str, given: _Declaration) -> Self:
        return cls(name, low=0, high=given.permutation - 1, count=given.permutation)

    def fitted_to(self, low: float, high: float) -> Self:
        last = low + self.width - 1
        if low >= 1 and low % 1 == 0 and last <= high:
            return replace(self, low=low, high=last)
        return self

    def identity(self) -> Identity:
        return replace(super().identity(), is_shifted=self.recodes)

    def check(self, block: Floats) -> None:
        self._require_each_once(block, first=self.low)

    def check_coordinates(self, block: Floats) -> None:
        self._require_each_once(block, first=0)

    def _require_each_once(self, block: Floats, first: float) -> None:
        self._require_whole(block)
        items = first + np.arange(self.width)
        if (np.sort(block) != items).any():
            raise InputError(f"{self.name} must hold each of {first:g}..{items[-1]:g} once")

    def outside(self, block: Floats) -> Flags:
        """It has no bounds that a user could change."""
        return np.zeros(len(block), bool)

    @property
    def recodes(self) -> bool:
        return self.low != 0

    def decode(self, block: Floats, clean: bool = True) -> Floats:
        return block + self.low

    def encode(self, block: Floats) -> Floats:
        return block - self.low

    @property
    def coordinate_bounds(self) -> tuple[float, float]:
        return 0, self.width - 1

    @property
    def resting(self) -> Floats:
        return np.arange(self.width, dtype=float)

    def variation(self, operators: Operators, mutation_rate: float) -> PermutationVariation:
        return PermutationVariation(self.width, mutation_rate)
