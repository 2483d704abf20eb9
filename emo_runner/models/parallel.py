"""Several copies of a simulation, each in a process of its own."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import RunError
from emo_runner.models.noise import Seeds, drew, fresh_seeds, reseed
from emo_runner.models.processes.apart import SECONDS_TO_TIDY_UP
from emo_runner.models.processes.child import Child, Lost, ready
from emo_runner.models.simulation import Simulation


class _Helper:
    def __init__(self, make: Callable[[], Simulation]) -> None:
        self._make = make
        self._simulation: Simulation | None = None

    def __call__(self, request: tuple[Floats, Seeds | None] | None) -> Any:
        """The rows, what went wrong, and whether the last call drew random numbers."""
        if request is None:  # closing may reveal an error, which must be heard
            return self.close()
        x, seeds = request
        simulation = self._simulation = self._simulation or self._make()
        simulation.trouble = ""
        if seeds is None:  # or all forks would draw alike
            reseed(fresh_seeds())
        table = np.concatenate(list(simulation.blocks(x, seeds)))
        return table, simulation.trouble, bool(seeds) and drew()

    def close(self) -> None:
        if self._simulation:
            self._simulation.close()


class Parallel(Simulation):
    """With `inherit` the helpers are forks of this process, and `make` is never pickled."""

    def __init__(
        self, make: Callable[[], Simulation], workers: int, pointwise: bool, inherit: bool
    ) -> None:
        self.pointwise, self._divisible, self._busy = pointwise, True, False
        self._helpers: list[Child] = []
        try:
            for _ in range(workers):
                self._helpers.append(Child(_Helper(make), inherit))
        except OSError as error:
            self.close()
            raise RunError(
                f"cannot start {workers} processes: {error.strerror}; lower `workers`"
            ) from None

    def blocks(self, x: Floats, seeds: Seeds | None) -> Iterator[Floats]:
        if self.pointwise:
            for table, *_ in self._answers(x, seeds, len(x)):
                yield table
            return
        parts = min(len(self._helpers), len(x)) if self._divisible else 1
        tables, troubles, noisy = zip(*self._answers(x, seeds, parts), strict=True)
        if any(noisy) and parts > 1:
            # The noise of a point would depend on how the points were shared out.
            self._divisible = False
            yield from self.blocks(x, seeds)
        else:  # as in one process, an exception fails the whole call
            yield np.vstack(tables) * (np.nan if any(troubles) else 1)

    def _answers(self, x: Floats, seeds: Seeds | None, parts: int) -> Iterator[Any]:
        """In order, although each helper takes the next part as soon as it is free."""
        starts = [len(x) * i // parts for i in range(parts + 1)]
        waiting = iter(range(parts))
        doing: dict[Child, int] = {}
        answers: dict[int, Any] = {}

        def assign(helper: Child) -> None:
            if (i := next(waiting, None)) is not None:
                helper.send((x[starts[i] : starts[i + 1]], seeds and seeds.after(starts[i])))
                doing[helper] = i

        self._busy = True
        for helper in self._helpers:
            assign(helper)
        for part in range(parts):
            while part not in answers:
                for helper in ready(list(doing)):
                    if isinstance(answer := helper.receive(), Lost):
                        raise RunError(answer.reason)
                    answers[doing.pop(helper)] = answer
                    assign(helper)
            self.trouble = answers[part][1] or self.trouble
            yield answers.pop(part)
        self._busy = False

    def close(self) -> None:
        helpers, self._helpers = self._helpers, []
        try:
            for helper in () if self._busy else helpers:
                helper.send(None)
            for helper in () if self._busy else helpers:
                helper.receive()
        finally:
            for helper in helpers:
                helper.hang_up()
            for helper in helpers:
                helper.stop(0 if self._busy else SECONDS_TO_TIDY_UP)
