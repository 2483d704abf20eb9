"""What the forms of a model have in common, and the layers around them."""

import math
import subprocess
import time
import traceback
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from emo_ext.types import Floats
from emo_runner.core.texts import remembering, texts_in
from emo_runner.errors import RunError

# Raised when a model's surroundings fail, rather than its design.
_CRASHES = (OSError, MemoryError, SystemExit, subprocess.SubprocessError)


class Flag:
    """What is known of an answer. The record stores these values, so they never change."""

    REUSED, GIVEN, SCREENED = 1, 2, 4
    UNPAID = REUSED | GIVEN | SCREENED
    # The call drew random numbers.
    DREW = 8
    # Its failures are time-outs or crashes; they are those of a vectorised call as a whole.
    CRASHED, WHOLE_CALL = 16, 32
    # It is no evaluation of the run's; and if it repeats a recorded one, how that came out.
    EXTRA, AGREED, DIFFERED = 64, 128, 256
    # Marks that a log ends; and that it cannot be trusted from the word given as the number on.
    END, VOID = 512, 1024
    # The answer lacks a value, or holds something other than a number.
    MISSHAPEN = 2048
    # Marks that a log lacks the evaluations that came next, because the model was so quick.
    GAPS = 4096
    # Marks an entry that only holds a text, whose code a later one has among its outputs.
    TEXT = 2**16
    # With MISSHAPEN: the model has not so much as mentioned the name that is asked for.
    UNKNOWN_NAME = 2**17


class Request(NamedTuple):
    x: Floats
    # The run's seed, or None outside a run; and each design's place among its evaluations.
    seed: int | None
    numbers: Sequence[int]
    # Must each answer be passed on as soon as it exists? That is slower.
    singly: bool = False
    # On the monotonic clock. After it, no design but the first is begun.
    deadline: float = math.inf
    # Is it apart from the run's own sequence of calls?
    aside: bool = False
    # Must the model itself answer, even where a design's values are known?
    afresh: bool = False

    def part(self, rows: Sequence[int]) -> "Request":
        """`rows` ascend."""
        if len(rows) == len(self.x):
            return self
        return Request(self.x[rows], self.seed, [self.numbers[i] for i in rows], *self[3:])

    @property
    def overdue(self) -> bool:
        return time.monotonic() > self.deadline


class Block(NamedTuple):
    """The answers to these rows of a request. NaN marks a failure, and `failures` has the reasons
    by their row in the table."""

    rows: Sequence[int]
    table: Floats
    failures: Mapping[int, str] = {}
    flags: int = 0

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (texts_in(self.table), *self)

    def among(self, rows: Sequence[int]) -> "Block":
        """As an answer to the request of which its own was the part `rows`."""
        return Block([rows[i] for i in self.rows], *self[1:])


def _received(texts: list[str], *fields: Any) -> Block:
    return remembering(texts, Block(*fields))


class Failure(NamedTuple):
    """Stands for the answer of a call that went wrong."""

    reason: str
    flags: int = 0

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(users_traceback(error), Flag.CRASHED if isinstance(error, _CRASHES) else 0)

    def block(self, rows: Sequence[int], table: Floats, flags: int = 0) -> Block:
        """For all these rows, whose table holds NaN."""
        return Block(rows, table, dict.fromkeys(range(len(rows)), self.reason), self.flags | flags)


class OutOfStep(RunError):
    """Answers may have been taken for other designs' answers, so none of the run's can be kept."""


def users_traceback(error: BaseException) -> str:
    """Without the frame that called the user's code."""
    frames = error.__traceback__.tb_next if error.__traceback__ else None
    return "".join(traceback.format_exception(type(error), error, frames)).strip()


class Simulation:
    """Gives a row per design, laid out by `Outputs`."""

    # Does it take the designs one by one? If not, a call has the seed of its first design.
    pointwise = False

    def blocks(self, request: Request) -> Iterator[Block]:
        """In any order."""
        raise NotImplementedError

    def answers(self, request: Request, rows: Sequence[int]) -> Iterator[Block]:
        """To some of its rows."""
        if len(rows) == len(request.x):
            return self.blocks(request)
        return (block.among(rows) for block in (self.blocks(request.part(rows)) if rows else ()))

    def close(self) -> None:
        pass
