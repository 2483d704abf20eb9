"""From a model's answers to rows: objectives, outputs, constraints, and last the violation."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import Any

import numpy as np

from emo_ext.types import Flags, Floats
from emo_runner.core.texts import code_of_output, is_missing
from emo_runner.errors import shown
from emo_runner.models.simulation import Failure, Flag

_FLOATS = frozenset((float, np.float64))


class BadAnswer(Exception):
    """An answer that lacks a value, or holds something other than a number."""

    def failure(self, answer: Any) -> Failure:
        """Returning nothing is a way to give up on a design, and so no sign of a misspelt name."""
        is_nothing = answer is None or (isinstance(answer, Mapping) and not answer)
        return Failure(str(self), 0 if is_nothing else Flag.MISSHAPEN)


@dataclass(frozen=True)
class Outputs:
    objectives: Sequence[str]
    # The values that are kept but not optimised.
    kept: Sequence[str] = ()
    constraints: Sequence[str] = ()
    # From each equality among the constraints to the kept value that holds it with its sign.
    signed: Mapping[str, str] = field(default_factory=dict, compare=False)
    # The kept values that may be text, since no formula needs their number.
    textual: frozenset[str] = field(default=frozenset(), compare=False)

    @cached_property
    def names(self) -> list[str]:
        return [*self.objectives, *self.kept, *self.constraints]

    @cached_property
    def width(self) -> int:
        return len(self.names) + 1

    @property
    def missing(self) -> list[float]:
        return [math.nan] * len(self.names)

    def failed(self, count: int) -> Floats:
        return np.full((count, self.width), np.nan)

    def works(self, table: Floats) -> Flags:
        """The rows that have all their objectives and a violation."""
        has_objectives = np.isfinite(table[:, : len(self.objectives)]).all(axis=1)
        return np.asarray(has_objectives & np.isfinite(table[:, -1]))

    def judged(self, row: Floats) -> dict[str, float]:
        """The objectives and constraints of a row, as far as they are numbers."""
        values = dict(zip(self.names, row.tolist(), strict=False))
        names = [*self.objectives, *self.constraints]
        return {name: values[name] for name in names if math.isfinite(values[name])}

    def row(self, answer: Any) -> list[float]:
        """From a model's dict of values for one point."""
        if type(answer) is dict:
            values = list(map(answer.get, self.names))
            if _FLOATS.issuperset(map(type, values)):
                return values  # type: ignore[return-value]
        return self._columns(answer, None)

    def table(self, rows: list[list[float]]) -> Floats:
        table = np.array([[*row, 0.0] for row in rows])
        return self.summed(table) if self.constraints or not self.objectives else table

    def read(self, answer: Any, count: int) -> Floats:
        """From a model's dict of arrays for several points."""
        return self.summed(np.array([*self._columns(answer, count), np.zeros(count)]).T)

    def summed(self, table: Floats) -> Floats:
        """The table, with its violation filled in."""
        excess = np.maximum(table[:, -1 - len(self.constraints) : -1], 0)
        table[:, -1] = np.add.reduce(excess, axis=1)
        if not self.objectives:  # then only the violation can show a failure
            table[is_missing(table[:, :-1]).all(axis=1), -1] = np.nan
        return table

    def _columns(self, answer: Any, count: int | None) -> list[Any]:
        names = self.names
        if not isinstance(answer, Mapping):
            raise BadAnswer(
                f"the model returned {shown(answer)}; it must return a dict with {', '.join(names)}"
            )
        for name in self.constraints:
            if (
                isinstance(value := answer.get(name), bool)
                or getattr(value, "dtype", None) == np.bool_
            ):
                raise BadAnswer(
                    f"the constraint {name!r} must be a number that is at most 0 when it "
                    "holds, not true or false"
                )
        return [column_of(answer, name, count, name in self.textual) for name in names]


def column_of(answer: Mapping[Any, Any], name: str, count: int | None, may_be_text: bool) -> Any:
    key = (
        name
        if name in answer
        else next((key for key in answer if str(key).lower() == name.lower()), None)
    )
    if key is None:
        raise BadAnswer(f"the model returned no value for {name!r}, only for {shown(list(answer))}")
    value = as_codes(answer[key]) if may_be_text else answer[key]
    if count is None and (value is None or isinstance(value, int | float)):
        return math.nan if value is None or abs(value) > 1.7e308 else float(value)
    try:
        values = np.asarray(value)
        if values.dtype.kind in "biuf" and values.shape in (
            [(count,), (count, 1)] if count else [(), (1,)]
        ):
            return values.astype(float).ravel() if count else float(values.item())
    except ValueError:
        pass
    wanted = f"an array of {count} numbers, one per point" if count else "one number"
    if may_be_text:
        wanted = wanted.replace("numbers", "numbers or texts") if count else "one number or a text"
    raise BadAnswer(f"the model's value for {name!r} must be {wanted}, not {shown(answer[key])}")


def as_codes(value: Any) -> Any:
    """A text or a path as its code, and likewise each one among several values."""
    if isinstance(value, str | PurePath):
        return code_of_output(str.__str__(value) if isinstance(value, str) else str(value))
    is_array = getattr(getattr(value, "dtype", None), "kind", "f") in "OUT"
    if not (is_array or isinstance(value, list | tuple)):
        return value
    cells = np.array(value, object)
    codes = [math.nan if each is None else as_codes(each) for each in cells.ravel().tolist()]
    return np.reshape(codes, cells.shape) if all(map(np.isscalar, codes)) else value
