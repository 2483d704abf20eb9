"""What the forms of an own problem have in common."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.core.processes import context, kill_tree
from emo_runner.errors import RunError, shown


@dataclass(frozen=True)
class Outputs:
    objectives: Sequence[str]
    constraints: Sequence[str] = ()

    def failed(self, count: int) -> Floats:
        return np.full((count, len(self.objectives) + 1), np.nan)

    def read(self, answer: Any, count: int | None) -> Floats:
        """A model's dict of values, for one point (`count` is None) or of arrays for several."""
        names = [*self.objectives, *self.constraints]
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
        table = np.array([_column(answer, name, count) for name in names]).T
        m = len(self.objectives)
        return np.column_stack([table[:, :m], np.maximum(table[:, m:], 0).sum(axis=1)])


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
        return [math.nan if value is None or abs(value) > 1.7e308 else float(value)]
    try:
        values = np.asarray(value)
        if values.dtype.kind in "biuf" and values.shape in (
            [(count,), (count, 1)] if count else [(), (1,)]
        ):
            return values.astype(float).ravel()
    except ValueError:
        pass
    wanted = f"an array of {count} numbers, one per point" if count else "one number"
    raise RunError(f"the model's value for {name!r} must be {wanted}, not {shown(value)}")


class Simulation:
    """Gives a row per point: the objectives, then the violation. NaN marks a failure."""

    # Does it take the points one by one?
    pointwise = False
    # What went wrong most recently, for the user.
    trouble = ""

    def blocks(self, x: Floats) -> Iterator[Floats]:
        """The rows in order, each as soon as it is known."""
        raise NotImplementedError

    def close(self) -> None:
        pass

    def __call__(self, x: Floats) -> tuple[Floats, Floats]:
        blocks = list(self.blocks(x))
        table = blocks[0] if len(blocks) == 1 else np.vstack(blocks)
        return table[:, :-1], table[:, -1]


_in_helper: Simulation


def _start_helper(make: Callable[[], Simulation]) -> None:
    global _in_helper
    _in_helper = make()


def _help(x: Floats) -> tuple[Floats, str]:
    _in_helper.trouble = ""
    return np.vstack(list(_in_helper.blocks(x))), _in_helper.trouble


class Parallel(Simulation):
    """Several copies of a simulation, each in its own process."""

    def __init__(self, make: Callable[[], Simulation], workers: int) -> None:
        self.pointwise, self._workers = make().pointwise, workers
        self._pool = ProcessPoolExecutor(workers, context(), _start_helper, (make,))

    def blocks(self, x: Floats) -> Iterator[Floats]:
        shares = np.array_split(x, len(x) if self.pointwise else min(self._workers, len(x)))
        try:
            answers = self._pool.map(_help, shares)
            if not self.pointwise:  # as in one process, an exception fails the whole call
                tables, troubles = zip(*answers, strict=True)
                answers = iter(
                    [(np.vstack(tables) * (np.nan if any(troubles) else 1), max(troubles))]
                )
            for table, trouble in answers:
                self.trouble = trouble or self.trouble
                yield table
        except BrokenProcessPool:
            raise RunError("a process that evaluates the model died") from None

    def close(self) -> None:
        for pid in list(self._pool._processes or ()):  # noqa: SLF001
            kill_tree(pid)
        self._pool.shutdown(cancel_futures=True)
