"""Named variables of any kind, and their columns in a row of numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_ext.variation.base import Variation
from emo_ext.variation.mixed import (
    ChoiceVariation,
    IntegerVariation,
    MixedVariation,
    PermutationVariation,
)
from emo_ext.variation.real import RealVariation
from emo_runner.core.limits import MAX_VARIABLES
from emo_runner.core.parameters import Operators
from emo_runner.core.space import Bits, Reals, Space
from emo_runner.errors import InputError


@dataclass(frozen=True)
class Variable:
    name: str
    kind: str
    low: float
    high: float
    # None for a single value.
    count: int | None = None
    choices: tuple[Any, ...] = ()
    # The choices as they were typed.
    labels: tuple[str, ...] = ()
    log: bool = False
    step: float | None = None
    # Do its values add up to 1?
    shares: bool = False

    @property
    def continuous(self) -> bool:
        return self.kind == "real" and not self.step and self.low < self.high

    @property
    def is_shifted_order(self) -> bool:
        """Is it a permutation that does not count from 0?"""
        return self.kind == "permutation" and self.low != 0

    @property
    def columns(self) -> list[str]:
        return [f"{self.name}[{i}]" for i in range(self.count)] if self.count else [self.name]

    def values(self, block: Floats) -> Any:
        """Its columns of x as a model sees them: an array with a row per point."""
        values: Any = block.copy() if self.kind == "real" else block.astype(int)
        if self.choices:
            uniform = len(set(map(type, self.choices))) == 1
            values = np.array(self.choices, dtype=None if uniform else object)[values]
        return values if self.count else values[:, 0]


def spans(variables: Sequence[Variable]) -> list[tuple[Variable, slice]]:
    found, start = [], 0
    for each in variables:
        found.append((each, slice(start, start := start + (each.count or 1))))
    return found


def as_arrays(variables: Sequence[Variable], x: Floats) -> dict[str, Any]:
    return {variable.name: variable.values(x[:, span]) for variable, span in spans(variables)}


def as_points(variables: Sequence[Variable], x: Floats) -> list[dict[str, Any]]:
    """A dict per row: plain numbers and labels, and an array for a variable with a count."""
    if all(each.kind == "real" and not each.count for each in variables):
        names = [each.name for each in variables]
        return [dict(zip(names, row, strict=False)) for row in x.tolist()]
    points: list[dict[str, Any]] = [{} for _ in range(len(x))]
    for variable, span in spans(variables):
        values, name = variable.values(x[:, span]), variable.name
        items = values if variable.count else values.tolist()
        for i, point in enumerate(points):
            point[name] = items[i]
    return points


class Mixed(Space):
    kind = "mixed"

    def __init__(self, variables: Sequence[Variable], *bounds_and_names: Any) -> None:
        super().__init__(*bounds_and_names)
        self._spans = spans(variables)
        self.has_permutation = any(each.kind == "permutation" for each in variables)

    def variation(self, operators: Operators) -> MixedVariation:
        rate = operators.mutation_rate(len(self))

        def part(variable: Variable, span: slice) -> Variation:
            size = span.stop - span.start
            if variable.kind == "permutation":
                return PermutationVariation(size, rate)
            if variable.kind in ("binary", "choice"):
                return ChoiceVariation(size, int(variable.high) + 1, rate)
            kind = RealVariation if variable.kind == "real" else IntegerVariation
            return kind(
                self.lower[span],
                self.upper[span],
                1,
                operators.crossover_index,
                rate,
                operators.mutation_index,
            )

        return MixedVariation(
            [part(*each) for each in self._spans], operators.crossover_probability
        )

    def grains(self) -> Floats:
        grains = super().grains()
        for variable, span in self._spans:
            grains[span] = {"real": 0, "integer": 1}.get(variable.kind, -1)
        return grains

    def check(self, x: Floats) -> None:
        super().check(x)
        for variable, span in self._spans:
            block = x[:, span]
            if variable.kind != "real" and (block != np.rint(block)).any():
                raise InputError(f"{variable.name} must hold whole numbers")
            if (
                variable.kind == "permutation"
                and (np.sort(block) != variable.low + np.arange(block.shape[1])).any()
            ):
                span_text = f"{variable.low:g}..{variable.high:g}"
                raise InputError(f"{variable.name} must hold each of {span_text} once")

    def require_options(self, x: Floats) -> None:
        for variable, span in self._spans:
            block = x[:, span]
            if variable.choices and (wrong := block[(block < 0) | (block > variable.high)]).size:
                raise InputError(
                    f"{variable.name} is a choice, so a row holds its option's index, from 0 to "
                    f"{variable.high:g}, not {wrong[0]:g}; or give the design by name, as in "
                    f"{{{variable.name!r}: ...}}"
                )


class Stepped(Mixed):
    """Reals, of which some count steps. Solvers for reals may leave those anywhere in between."""

    kind = "real"

    def check(self, x: Floats) -> None:
        Space.check(self, x)


def space_of(variables: Sequence[Variable]) -> Space:
    sizes = [variable.count or 1 for variable in variables]
    if not 0 < sum(sizes) <= MAX_VARIABLES:
        raise InputError(
            f"there must be 1 to {MAX_VARIABLES:,} values in all, not {sum(sizes):,}", "variables"
        )
    lower, upper = np.repeat([(each.low, each.high) for each in variables], sizes, axis=0).T
    names, kinds = (
        [name for each in variables for name in each.columns],
        {each.kind for each in variables},
    )
    if kinds == {"binary"}:
        return Bits(len(names), names)
    return (
        Reals(lower, upper, names) if kinds == {"real"} else Mixed(variables, lower, upper, names)
    )
