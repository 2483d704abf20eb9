"""How far a slow run has got, in a small file that the command looks at now and then."""

import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emo_ext.types import Floats

_SECONDS_BETWEEN_BEATS, _MOST_HELD = 0.5, 256


@dataclass(frozen=True)
class Progress:
    evaluations: int
    # Each objective's least and greatest value among the feasible designs; empty without any.
    least: list[float]
    greatest: list[float]

    @classmethod
    def read(cls, path: Path) -> "Progress | None":
        with suppress(OSError, ValueError, TypeError):
            return cls(*json.loads(path.read_bytes()))
        return None


class ProgressFile:
    def __init__(self, path: Path, objectives: int) -> None:
        self._path, self._objectives = path, objectives
        self._count, self._due = 0, time.monotonic() + _SECONDS_BETWEEN_BEATS
        self._tables: list[Floats] = []
        self._extremes = np.empty((0, objectives))

    def add(self, table: Floats) -> None:
        self._tables.append(table)
        due = time.monotonic() > self._due
        if due or len(self._tables) > _MOST_HELD:
            rows, self._tables = np.concatenate(self._tables), []
            self._count += len(rows)
            f = rows[rows[:, -1] == 0, : self._objectives]
            if len(f := np.vstack([self._extremes, f[np.isfinite(f).all(axis=1)]])):
                f = np.asfortranarray(f)
                self._extremes = np.array([f.min(axis=0), f.max(axis=0)])
        if due:
            self._due, partial = time.monotonic() + _SECONDS_BETWEEN_BEATS, f"{self._path}.partial"
            with suppress(OSError):  # it is not worth a run
                self._path.parent.mkdir(exist_ok=True)
                Path(partial).write_text(
                    json.dumps([self._count, *(self._extremes.tolist() or ([], []))])
                )
                os.replace(partial, self._path)
