"""A run's evaluations, on disk as they happen. Runs are deterministic, so a replay restores any
solver to where it was."""

import fcntl
import hashlib
import os
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import RunError, unwritable
from emo_runner.models.noise import Seeds
from emo_runner.models.simulation import OutOfStep, Simulation
from emo_runner.models.site import Site

_DIGEST, _CHECKSUM = 8, 4
_SECONDS_BETWEEN_SYNCS = 1


def _digest(point: Floats) -> bytes:
    return hashlib.blake2b(point.tobytes(), digest_size=_DIGEST).digest()


def _sealed(entry: bytes) -> bytes:
    return entry + zlib.crc32(entry).to_bytes(_CHECKSUM, "little")


class Journal(Simulation):
    """An entry is a digest of the variables, the objectives and violation, and a checksum."""

    def __init__(self, simulation: Simulation, path: Path, objectives: int, site: Site) -> None:
        self._simulation, self._path, self._site = simulation, path, site
        simulation.singly = True
        self._size = _DIGEST + 8 * (objectives + 1) + _CHECKSUM
        self._replayed, self._synced, self._useful = 0, time.monotonic(), False
        try:
            path.parent.mkdir(exist_ok=True)
            self._file = path.open("a+b", buffering=0)
            # A second process on the same run waits here, and then only replays.
            with suppress(OSError):
                fcntl.lockf(self._file, fcntl.LOCK_EX)
            self._entries = self._read_whole_entries()
        except OSError as error:
            raise unwritable(path, error) from None

    def _read_whole_entries(self) -> list[bytes]:
        """A kill may have torn the last one."""
        self._file.seek(0)
        content, entries = self._file.readall(), []
        for start in range(0, len(content) - self._size + 1, self._size):
            entry = content[start : start + self._size - _CHECKSUM]
            if _sealed(entry) != content[start : start + self._size]:
                break
            entries.append(entry)
        self._file.truncate(len(entries) * self._size)
        return entries

    def blocks(self, x: Floats, seeds: Seeds | None) -> Iterator[Floats]:
        with self._void_if_out_of_step():
            yield from self._blocks(x, seeds)

    @contextmanager
    def _void_if_out_of_step(self) -> Iterator[None]:
        try:
            yield
        except OutOfStep:
            self._path.unlink(missing_ok=True)
            raise

    def _blocks(self, x: Floats, seeds: Seeds | None) -> Iterator[Floats]:
        known = self._entries[self._replayed : self._replayed + len(x)]
        for point, entry in zip(x, known, strict=False):
            self._replayed += 1
            if entry[:_DIGEST] != _digest(point):
                self._useful = True
                raise RunError(
                    f"evaluation {self._replayed} differs from the one in {self._path}, "
                    "which another "
                    "version or platform may have written; use --force to start afresh"
                )
            yield self._noted(np.frombuffer(entry[_DIGEST:], "<f8")[None])
        if len(known) == len(x):
            return
        # A call that was torn is repeated whole, to draw the same noise.
        skipped = len(known) if self._simulation.pointwise else 0
        blocks = self._simulation.blocks(x[skipped:], seeds and seeds.after(skipped))
        x = x[len(known) :]
        for whole in blocks:
            self._site.check()
            block = whole[len(known) - skipped :]
            rows = zip(x, block.astype("<f8"), strict=False)
            self._append(b"".join(_sealed(_digest(point) + row.tobytes()) for point, row in rows))
            x, self.trouble = x[len(block) :], self._simulation.trouble
            yield self._noted(block)

    def _noted(self, block: Floats) -> Floats:
        self._useful = self._useful or bool(np.isfinite(block).all(axis=1).any())
        return block

    def _append(self, entries: bytes) -> None:
        try:
            while entries:
                entries = entries[self._file.write(entries) :]
            if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise unwritable(self._path, error) from None

    def close(self) -> None:
        with self._file, self._void_if_out_of_step():
            if not self._useful:  # or the next try would only replay the failures
                self._path.unlink(missing_ok=True)
            self._simulation.close()
