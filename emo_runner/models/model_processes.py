"""A model in processes of its own: for `workers`, and wherever it may crash or hang."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from typing import NamedTuple

import numpy as np

from emo_runner.errors import RunError
from emo_runner.models.noise import seed_at_random
from emo_runner.models.outputs import Outputs
from emo_runner.models.patience import Countdown, Patience
from emo_runner.models.processes.child import Child, Lost, ready
from emo_runner.models.processes.isolation import SECONDS_TO_TIDY_UP
from emo_runner.models.simulation import Block, Failure, Flag, Request, Simulation
from emo_runner.models.workspace.plan import WorkspacePlan
from emo_runner.models.workspace.watched import Watched
from emo_runner.models.workspace.workspace import Workspace

_LOAD, _CLOSE = "load", "close"


class _Helper:
    """The handler of one of the processes."""

    def __init__(self, make: Callable[[Workspace], Simulation], plan: WorkspacePlan) -> None:
        self._make, self._plan = make, plan

    def __call__(self, request: Request | str) -> Block | None:
        """A request is for one design, or for one vectorised call."""
        if isinstance(request, Request):
            (block,) = self._simulation.blocks(request)
            self._workspace.check_if_due()
            return block
        if request == _LOAD:
            self._load()
        else:  # closing may reveal an error, which must be heard
            self.close()
        return None

    def close(self) -> None:
        if hasattr(self, "_resources"):
            self._resources.close()

    def _load(self) -> None:
        seed_at_random()
        self._resources = ExitStack()
        self._workspace = self._resources.enter_context(Workspace(self._plan))
        self._workspace.move_in()
        self._resources.callback(self._workspace.check)
        self._simulation = Watched(self._make, self._workspace)
        self._resources.enter_context(closing(self._simulation))


class _Job(NamedTuple):
    rows: range
    countdown: Countdown


class ModelProcesses(Simulation):
    """A process that dies or hangs fails the designs that it had, and another takes its place.

    With `inherit` they are forks of this process, and `make` is never pickled.
    """

    def __init__(
        self,
        make: Callable[[Workspace], Simulation],
        plan: WorkspacePlan,
        outputs: Outputs,
        *,
        workers: int,
        pointwise: bool,
        inherit: bool,
        timeout: float | None,
    ) -> None:
        self.pointwise = pointwise
        self._handler, self._inherit = _Helper(make, plan), inherit
        self._outputs, self._workers = outputs, workers
        self._patience = Patience(timeout)
        # May a vectorised call be shared out?
        self._divisible = True
        self._loading: list[Child] = []
        self._idle: list[Child] = []
        self._busy: list[Child] = []

    def blocks(self, request: Request) -> Iterator[Block]:
        rows = range(len(request.x))
        if self.pointwise:
            yield from self._answers(request, len(rows))
            return
        parts = min(self._workers, len(rows)) if self._divisible else 1
        whole = self._joined(list(self._answers(request, parts)), rows)
        if whole.flags & Flag.DREW and parts > 1 and request.seed is not None:
            # The noise of a point would depend on how the points were shared out.
            self._divisible = False
            yield whole._replace(flags=whole.flags | Flag.EXTRA)
            yield from self.blocks(request)
        else:
            yield whole

    def close(self) -> None:
        idle, others = self._idle, self._loading + self._busy
        self._loading, self._idle, self._busy = [], [], []
        try:
            for helper in idle:
                helper.send(_CLOSE)
            for helper in idle:
                helper.receive()
        finally:
            for helper in idle:
                helper.hang_up()
            for helper in others:
                helper.stop()
            for helper in idle:
                helper.stop(SECONDS_TO_TIDY_UP)

    def _joined(self, blocks: list[Block], rows: range) -> Block:
        """The parts of a vectorised call, as one process would have answered it."""
        blocks.sort(key=lambda block: block.rows[0])
        failures = {each.rows[i]: text for each in blocks for i, text in each.failures.items()}
        flags = 0
        for each in blocks:
            flags |= each.flags
        if flags & Flag.WHOLE_CALL:
            failure = Failure(min(failures.values()), flags)
            return failure.block(rows, self._outputs.failed(len(rows)))
        return Block(rows, np.vstack([each.table for each in blocks]), failures, flags)

    def _answers(self, request: Request, parts: int) -> Iterator[Block]:
        """Each process takes the next part as soon as it is free. While this waits at a `yield`,
        the process that has just answered is free for another request."""
        starts = [len(request.x) * i // parts for i in range(parts + 1)]
        waiting = list(map(range, starts, starts[1:]))[::-1]
        jobs: dict[Child, _Job] = {}
        while waiting or jobs:
            while waiting and len(self._busy) < self._workers:
                if self.pointwise and waiting[-1].start and request.overdue:
                    waiting.clear()
                    break
                helper, rows = self._take_idle(len(waiting)), waiting.pop()
                helper.send(request.part(rows))
                jobs[helper] = _Job(rows, self._patience.countdown(request.deadline))
            if jobs:
                yield from self._next_answer(jobs)

    def _next_answer(self, jobs: dict[Child, _Job]) -> Iterator[Block]:
        """None, if a slice of time passes without one."""
        slices = {helper: job.countdown.next_slice() for helper, job in jobs.items()}
        answered = ready(list(jobs), min(slices.values()))
        overdue = [helper for helper, seconds in slices.items() if not seconds]
        if not (answered or overdue):
            return
        helper = (answered or overdue)[0]
        rows, countdown = jobs.pop(helper)
        answer = helper.receive() if answered else Lost(f"the model {countdown.complaint}")
        self._busy.remove(helper)
        if isinstance(answer, Lost):
            helper.stop()
            flags = Flag.CRASHED if self.pointwise else Flag.CRASHED | Flag.WHOLE_CALL
            yield Failure(answer.reason, flags).block(rows, self._outputs.failed(len(rows)))
        else:
            self._idle.append(helper)
            self._patience.learn_from(countdown)
            yield answer.among(rows)

    def _take_idle(self, wanted: int) -> Child:
        """Processes start only when there is work for them, and load the model side by side."""
        if not self._idle:
            self._start(min(wanted, self._workers - len(self._busy)))
        self._busy.append(self._idle.pop())
        return self._busy[-1]

    def _start(self, count: int) -> None:
        try:
            for _ in range(count):
                self._loading.append(Child(self._handler, self._inherit))
                self._loading[-1].send(_LOAD)
        except OSError as error:
            message = f"cannot start {self._workers} processes: {error.strerror}; lower `workers`"
            raise RunError(message) from None
        while self._loading:
            if isinstance(answer := self._loading[-1].receive(), Lost):
                raise RunError(f"the model could not be loaded: {answer.reason}")
            self._idle.append(self._loading.pop())
