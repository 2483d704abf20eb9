"""A simulation as one run calls it, through a `Callback`."""

import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from emo_ext.types import Floats
from emo_runner.models.magnitudes import Magnitudes
from emo_runner.models.progress import ProgressFile
from emo_runner.models.record.record import Record
from emo_runner.models.record.reuse import Reuse
from emo_runner.models.simulation import Block, Flag, OutOfStep, Request, Simulation
from emo_runner.models.workspace import Edited, Workspace

# Between looks at the model's files; and with a record, whose entries since then an edit voids.
_SECONDS_BETWEEN_CHECKS, _SECONDS_UNVOUCHED = 0.2, 0.01
# A model that takes longer per design does not notice the cost of passing each answer on.
_SLOW_SECONDS = 0.001


@dataclass
class Evaluations:
    """Closing it closes `resources`."""

    simulation: Simulation
    workspace: Workspace
    seed: int | None
    resources: ExitStack
    # From solvers' points to designs, if they differ.
    designs: Callable[[Floats], Floats] | None = None
    record: Record | None = None
    reuse: Reuse | None = None
    progress: ProgressFile | None = None
    magnitudes: Magnitudes | None = None
    deadline: float = math.inf
    # What went wrong most recently, for the user.
    trouble: str = ""

    def __post_init__(self) -> None:
        self._count, self._paid, self._checked = 0, 0, time.monotonic()
        self._slow = self.progress is not None

    @property
    def model_calls(self) -> int:
        """With those of earlier tries at the run."""
        return self._paid + (self.record.paid_earlier if self.record else 0)

    def close(self) -> None:
        with self.resources:
            if self.record:
                self._check()

    def __call__(self, x: Floats) -> tuple[Floats, Floats]:
        first, count, started = self._count, len(x), time.monotonic()
        self._count += count
        singly = self._slow or self.record is not None or self.deadline < math.inf
        designs = self.designs(x) if self.designs else x
        request = Request(designs, self.seed, range(first, self._count), singly, self.deadline)
        blocks = []
        try:
            for block in self.simulation.blocks(request):
                if self._take(request, block):
                    blocks.append(block)
        except OutOfStep:
            if self.record:
                self.record.retract(everything=True)
            raise
        now = time.monotonic()
        self._slow = self.progress is not None and now - started > _SLOW_SECONDS * count
        if now - self._checked > _SECONDS_BETWEEN_CHECKS:  # to waste no long run
            self._check()
        whole = len(blocks) == 1 and len(blocks[0].rows) == count
        table = blocks[0].table if whole else _assembled(blocks, count)
        if self.magnitudes:
            self.magnitudes.note(table)
        return table[:, :-1], table[:, -1]

    def _check(self) -> None:
        try:
            self.workspace.check()
        except Edited:
            if self.record:
                self.record.retract(everything=False)
            raise
        if self.record:
            self.record.vouch()
        self._checked = time.monotonic()

    def _take(self, request: Request, block: Block) -> bool:
        """Keep the books. Is it an answer?"""
        if self.record:
            if due := time.monotonic() - self._checked > _SECONDS_UNVOUCHED:
                self._check()
            self.record.append(request, block)
            if due:
                self.record.vouch()
        if not block.flags & Flag.UNPAID:
            self._paid += len(block.rows)
        # The record has only a short form of each reason.
        if block.failures and not (self.trouble and block.flags & Flag.REUSED):
            self.trouble = block.failures[max(block.failures)]
        if block.flags & Flag.EXTRA:
            return False
        if self.progress:
            self.progress.add(block.table)
        return True


def _assembled(blocks: list[Block], count: int) -> Floats:
    """The rows in order, up to the first that time ran out on."""
    table, answered = np.empty((count, blocks[0].table.shape[1])), np.zeros(count + 1, bool)
    rows = [row for block in blocks for row in block.rows]
    table[rows], answered[rows] = np.concatenate([block.table for block in blocks]), True
    return table[: answered.argmin()]
