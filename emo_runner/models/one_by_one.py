"""Finding out which designs made a vectorised call fail."""

from collections.abc import Iterator

from emo_runner.models.simulation import Block, Flag, Request, Simulation


class OneByOneAfterFailure(Simulation):
    """Each design of a call that failed gets a call of its own, so that only the bad ones fail.

    Halving the call would take fewer, but would wait for one hang many times over.
    """

    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation

    def blocks(self, request: Request) -> Iterator[Block]:
        for block in self._simulation.blocks(request):
            if not block.flags & Flag.WHOLE_CALL:
                yield block
            elif len(block.rows) == 1:
                yield block._replace(flags=block.flags & ~Flag.WHOLE_CALL)
            elif block.flags & Flag.EXTRA or request.overdue:
                yield block
            else:
                yield block._replace(flags=block.flags | Flag.EXTRA)
                yield from self._singly(request, block)

    def _singly(self, request: Request, failed: Block) -> Iterator[Block]:
        for row in failed.rows:
            if row and request.overdue:
                return
            for block in self.answers(request, [row]):
                # A wrong shape is easier to understand with several designs.
                is_same_mistake = block.flags & failed.flags & Flag.MISSHAPEN
                failures = {0: failed.failures[0]} if is_same_mistake else block.failures
                yield block._replace(failures=failures)
