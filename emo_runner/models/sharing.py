"""Sharing a run's designs out among its workers, wherever those are."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterator

import numpy as np

from emo_ext.types import Floats
from emo_runner.models.outputs import Outputs
from emo_runner.models.simulation import Block, Failure, Flag, Request, Simulation


class Workers(ABC):
    """Each works on one request at a time: one design, or one vectorised call."""

    @abstractmethod
    def start(self, request: Request, expected: int) -> Hashable:
        """Returns a ticket for the answer. So many requests are `expected` now, with this one."""

    @abstractmethod
    def next_answer(
        self, tickets: Collection[Hashable], wait: bool
    ) -> tuple[Hashable, Block | Failure] | None:
        """None, if there is none yet; with `wait`, if a slice of time passes without one."""

    @abstractmethod
    def close(self) -> None:
        """End all work."""


class SharedOut(Simulation):
    """Usually a batch of designs is shared out, and the run waits for all of them. An asynchronous
    run `begin`s single designs ahead of time, and asks for each when it has `finished`."""

    def __init__(self, workers: Workers, count: int, outputs: Outputs, pointwise: bool) -> None:
        self.pointwise = pointwise
        self._workers, self.count, self._outputs = workers, count, outputs
        self._busy = 0
        # May a vectorised call be shared out?
        self._divisible = True
        # The designs that were begun ahead: by ticket, and then with their answers.
        self._begun: dict[Hashable, bytes] = {}
        self._answered: dict[bytes, Block] = {}
        self._unreported: list[bytes] = []

    def blocks(self, request: Request) -> Iterator[Block]:
        rows = range(len(request.x))
        if self._answered and not request.aside:
            yield from self._answered_ahead(request)
        elif self.pointwise:
            yield from self._answers(request, len(rows))
        else:
            yield from self._vectorised(request)

    def begin(self, request: Request, expected: int) -> None:
        """The request is for one design, and a worker is free."""
        self._begun[self._start(request, expected)] = key_of(request.x[0])

    def finished(self, wait: bool) -> list[bytes]:
        """The keys of the begun designs that have been answered since the last call. With `wait`
        there is at least one."""
        while self._begun:
            must_wait, before = wait and not self._unreported, len(self._begun)
            self._next_answer({}, must_wait)
            if not must_wait and len(self._begun) == before:
                break
        keys, self._unreported = self._unreported, []
        return keys

    def close(self) -> None:
        self._workers.close()

    def _answered_ahead(self, request: Request) -> Iterator[Block]:
        others = []
        for row, design in enumerate(request.x):
            if block := self._answered.pop(key_of(design), None):
                yield block.among([row])
            else:
                others.append(row)
        if others:
            blocks = self._answers(request.part(others), len(others))
            yield from (each.among(others) for each in blocks)

    def _vectorised(self, request: Request) -> Iterator[Block]:
        rows = range(len(request.x))
        parts = min(self.count, len(rows)) if self._divisible else 1
        whole = self._joined(list(self._answers(request, parts)), rows)
        if whole.flags & Flag.DREW and parts > 1 and request.seed is not None:
            # The noise of a point would depend on how the points were shared out.
            self._divisible = False
            yield whole._replace(flags=whole.flags | Flag.EXTRA)
            yield from self._vectorised(request)
        else:
            yield whole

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
        """Each worker takes the next part as soon as it is free. While this waits at a `yield`,
        the worker that has just answered is free for another request."""
        starts = [len(request.x) * i // parts for i in range(parts + 1)]
        waiting = list(map(range, starts, starts[1:]))[::-1]
        jobs: dict[Hashable, range] = {}
        while waiting or jobs:
            while waiting and (self._busy < self.count or not jobs):
                if self.pointwise and waiting[-1].start and request.overdue:
                    waiting.clear()
                    break
                expected, rows = len(waiting), waiting.pop()
                jobs[self._start(request.part(rows), expected)] = rows
            if jobs and (answer := self._next_answer(jobs, wait=True)):
                ticket, block = answer
                yield block.among(jobs.pop(ticket))

    def _start(self, request: Request, expected: int) -> Hashable:
        free = max(self.count - self._busy, 1)
        self._busy += 1
        return self._workers.start(request, min(expected, free))

    def _next_answer(
        self, jobs: dict[Hashable, range], wait: bool
    ) -> tuple[Hashable, Block] | None:
        """To one of the jobs. An answer to a design that was begun ahead is put aside."""
        found = self._workers.next_answer([*jobs, *self._begun], wait)
        if not found:
            return None
        self._busy -= 1
        ticket, answer = found
        if isinstance(answer, Failure):
            rows = range(len(jobs.get(ticket, [0])))
            flags = 0 if self.pointwise else Flag.WHOLE_CALL
            answer = answer.block(rows, self._outputs.failed(len(rows)), flags)
        if ticket in jobs:
            return ticket, answer
        self._unreported.append(self._begun.pop(ticket))
        self._answered[self._unreported[-1]] = answer
        return None


def key_of(design: Floats) -> bytes:
    return (design + 0.0).tobytes()  # -0 is 0
