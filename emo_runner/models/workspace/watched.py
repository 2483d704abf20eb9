"""A model that runs in this process, in a workspace."""

from collections.abc import Callable, Iterator

from emo_runner.models.simulation import Block, Request, Simulation
from emo_runner.models.workspace.in_flight import InFlight
from emo_runner.models.workspace.mirror import with_original_paths
from emo_runner.models.workspace.workspace import Workspace


class Watched(Simulation):
    """Tells the watch when the model is running, and `in_flight` which design it has."""

    def __init__(
        self,
        make: Callable[[Workspace], Simulation],
        workspace: Workspace,
        in_flight: InFlight | None = None,
    ) -> None:
        self._watch, self._in_flight = workspace.watch, in_flight
        self._readers = [workspace.plan.model] if workspace.plan.model else []
        with workspace.reading_for([workspace.plan.model]):
            self._simulation = make(workspace)
        self.pointwise = self._simulation.pointwise
        if self._watch:
            self._watch.turns.end()

    def blocks(self, request: Request) -> Iterator[Block]:
        blocks = self._simulation.blocks(request)
        # Otherwise a block has several designs, and a crash could be any one's.
        in_flight = self._in_flight if self.pointwise and request.singly else None
        answered = 0
        while answered < len(request.x):
            if in_flight:
                in_flight.begin(request.numbers[answered])
            block = self._next(blocks)
            if in_flight:
                in_flight.end()
            if block is None:
                return
            answered += len(block.rows)
            if block.failures:
                failures = {row: with_original_paths(text) for row, text in block.failures.items()}
                block = block._replace(failures=failures)
            yield block

    def close(self) -> None:
        self._simulation.close()

    def _next(self, blocks: Iterator[Block]) -> Block | None:
        watch = self._watch
        if not watch:
            return next(blocks, None)
        before, watch.readers = watch.readers, self._readers
        watch.is_evaluating = True
        try:
            return next(blocks, None)
        finally:
            watch.readers, watch.is_evaluating = before, False
            watch.turns.end()
