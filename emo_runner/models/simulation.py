"""What the forms of a model have in common."""

import math
import time
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import RunError, shown
from emo_runner.models.noise import Seeds
from emo_runner.models.site import Site

_SECONDS_BETWEEN_CHECKS = 0.2
_FLOATS = frozenset((float, np.float64))


@dataclass(frozen=True)
class Outputs:
    objectives: Sequence[str]
    constraints: Sequence[str] = ()

    @cached_property
    def names(self) -> list[str]:
        return [*self.objectives, *self.constraints]

    @property
    def missing(self) -> list[float]:
        return [math.nan] * len(self.names)

    def failed(self, count: int) -> Floats:
        return np.full((count, len(self.objectives) + 1), np.nan)

    def row(self, answer: Any) -> list[float]:
        """From a model's dict of values for one point."""
        if type(answer) is dict:
            values = list(map(answer.get, self.names))
            if _FLOATS.issuperset(map(type, values)):
                return values  # type: ignore[return-value]
        return self._columns(answer, None)

    def table(self, rows: list[list[float]]) -> Floats:
        if not self.constraints:
            return np.array([[*row, 0.0] for row in rows])
        return self._summed(np.array(rows))

    def read(self, answer: Any, count: int) -> Floats:
        """From a model's dict of arrays for several points."""
        return self._summed(np.array(self._columns(answer, count)).T)

    def _summed(self, values: Floats) -> Floats:
        m = len(self.objectives)
        table = np.empty((len(values), m + 1))
        table[:, :m] = values[:, :m]
        table[:, m] = np.add.reduce(np.maximum(values[:, m:], 0), axis=1)
        return table

    def _columns(self, answer: Any, count: int | None) -> list[Any]:
        names = self.names
        if not isinstance(answer, Mapping):
            raise RunError(
                f"the model returned {shown(answer)}; it must return a dict with {', '.join(names)}"
            )
        for name in self.constraints:
            if (
                isinstance(value := answer.get(name), bool)
                or getattr(value, "dtype", None) == np.bool_
            ):
                raise RunError(
                    f"the constraint {name!r} must be a number that is at most 0 when it "
                    "holds, not true or false"
                )
        return [_column(answer, name, count) for name in names]


def _column(answer: Mapping[Any, Any], name: str, count: int | None) -> Any:
    key = (
        name
        if name in answer
        else next((key for key in answer if str(key).lower() == name.lower()), None)
    )
    if key is None:
        raise RunError(f"the model returned no value for {name!r}, only for {shown(list(answer))}")
    value = answer[key]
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
    raise RunError(f"the model's value for {name!r} must be {wanted}, not {shown(value)}")


class OutOfStep(RunError):
    """Answers may have been taken for other designs' answers, so none of the run's can be kept."""


def users_traceback(error: BaseException) -> str:
    """Without the frame that called the user's code."""
    frames = error.__traceback__.tb_next if error.__traceback__ else None
    return "".join(traceback.format_exception(type(error), error, frames)).strip()


class Simulation:
    """Gives a row per point: the objectives, then the violation. NaN marks a failure."""

    # Does it take the points one by one? If not, a call has the seed of its first point.
    pointwise = False
    # Must it then also pass each on at once, as a journal needs? That is slower.
    singly = False
    # What went wrong most recently, for the user.
    trouble = ""

    def blocks(self, x: Floats, seeds: Seeds | None) -> Iterator[Floats]:
        """The rows, in order. Outside a run there are no seeds."""
        raise NotImplementedError

    def close(self) -> None:
        pass


class Evaluations:
    """A simulation as one run calls it, through a `Callback`. Closing it closes `resources`."""

    def __init__(
        self, simulation: Simulation, site: Site, seed: int | None, resources: ExitStack
    ) -> None:
        self._simulation, self._site, self.close = simulation, site, resources.close
        self._seeds, self._checked = None if seed is None else Seeds(seed), time.monotonic()

    @property
    def trouble(self) -> str:
        return self._simulation.trouble

    def __call__(self, x: Floats) -> tuple[Floats, Floats]:
        blocks = list(self._simulation.blocks(x, self._seeds))
        self._seeds = self._seeds and self._seeds.after(len(x))
        if time.monotonic() - self._checked > _SECONDS_BETWEEN_CHECKS:  # to waste no long run
            self._site.check()
            self._checked = time.monotonic()
        table = blocks[0] if len(blocks) == 1 else np.concatenate(blocks)
        return table[:, :-1], table[:, -1]
