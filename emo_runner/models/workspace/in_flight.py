"""Which evaluation a run's process is doing, kept where it outlasts a crash of that process."""

import mmap
from contextlib import suppress
from pathlib import Path

_BYTES = 8


class InFlight:
    """A file that is mapped into memory, so that writing it costs next to nothing."""

    def __init__(self, path: Path) -> None:
        with path.open("wb+") as file:
            file.truncate(_BYTES)
            # The number counts from 1 here, and 0 stands for none.
            self._cell = memoryview(mmap.mmap(file.fileno(), _BYTES)).cast("q")

    def begin(self, number: int) -> None:
        self._cell[0] = number + 1

    def end(self) -> None:
        self._cell[0] = 0


def left_in_flight(path: Path) -> int | None:
    with suppress(OSError, TypeError, ValueError):
        (cell,) = memoryview(path.read_bytes()).cast("q")
        return cell - 1 if cell else None
    return None
