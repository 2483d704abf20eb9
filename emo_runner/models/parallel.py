"""Several copies of a simulation, each in a process of its own."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from emo_runner.errors import RunError
from emo_runner.models.noise import fresh_seed, reseed
from emo_runner.models.processes.child import Child, Lost, ready
from emo_runner.models.processes.isolation import SECONDS_TO_TIDY_UP
from emo_runner.models.simulation import Block, Flag, Request, Simulation


class _Helper:
    def __init__(self, make: Callable[[], Simulation]) -> None:
        self._make = make
        self._simulation: Simulation | None = None

    def __call__(self, request: Request | None) -> Block | None:
        """A request is for one design, or for one vectorised call."""
        if request is None:  # closing may reveal an error, which must be heard
            self.close()
            return None
        simulation = self._simulation = self._simulation or self._make()
        if request.seed is None:  # or all forks would draw alike
            reseed(fresh_seed(), 0)
        (block,) = simulation.blocks(request)
        return block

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

    def blocks(self, request: Request) -> Iterator[Block]:
        rows = range(len(request.x))
        if self.pointwise:
            yield from self._answers(request, len(rows))
            return
        parts = min(len(self._helpers), len(rows)) if self._divisible else 1
        whole = request._replace(deadline=math.inf)
        blocks = sorted(self._answers(whole, parts), key=lambda block: block.rows[0])
        table, flags = np.vstack([each.table for each in blocks]), 0
        failures = {each.rows[i]: text for each in blocks for i, text in each.failures.items()}
        for each in blocks:
            flags |= each.flags
        if flags & Flag.DREW and parts > 1 and request.seed is not None:
            # The noise of a point would depend on how the points were shared out.
            self._divisible = False
            yield Block(rows, table, failures, flags | Flag.EXTRA)
            yield from self.blocks(request)
        elif flags & Flag.WHOLE_CALL:  # as it would have in one process
            yield Block(rows, table * np.nan, dict.fromkeys(rows, min(failures.values())), flags)
        else:
            yield Block(rows, table, failures, flags)

    def _answers(self, request: Request, parts: int) -> Iterator[Block]:
        """Each helper takes the next part as soon as it is free."""
        starts = [len(request.x) * i // parts for i in range(parts + 1)]
        waiting = map(range, starts, starts[1:])
        doing: dict[Child, range] = {}

        def assign(helper: Child) -> None:
            if (rows := next(waiting, None)) and not (rows.start and request.overdue):
                helper.send(request.part(rows))
                doing[helper] = rows

        self._busy = True
        for helper in self._helpers:
            assign(helper)
        while doing:
            for helper in ready(list(doing)):
                if isinstance(answer := helper.receive(), Lost):
                    raise RunError(answer.reason)
                yield answer.among(doing.pop(helper))
                assign(helper)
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
