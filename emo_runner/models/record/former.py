"""The journal of an unfinished run in a folder of format 1.

An entry is a digest of the design, the objectives and the violation, and a checksum.
"""

import hashlib
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from emo_ext.types import Floats
from emo_runner.models.outputs import Outputs

_DIGEST, _CHECKSUM = 8, 4


class FormerJournal:
    def __init__(self, path: Path | None, outputs: Outputs) -> None:
        self._outputs, self._content = outputs, b""
        self._size = _DIGEST + 8 * (len(outputs.objectives) + 1) + _CHECKSUM
        with suppress(OSError):
            self._content = path.read_bytes() if path else b""
        count = len(self._content) // self._size
        # A run in which nothing worked is tried afresh.
        if not any(np.isfinite(self._values(number)).all() for number in range(count)):
            self._content = b""

    def __bool__(self) -> bool:
        return bool(self._content)

    def row(self, number: int, design: Floats) -> Floats | None:
        """Without the single constraints, which it did not keep."""
        entry = self._entry(number)
        digest = hashlib.blake2b(design.tobytes(), digest_size=_DIGEST).digest()
        checksum = zlib.crc32(entry[:-_CHECKSUM]).to_bytes(_CHECKSUM, "little")
        if len(entry) < self._size or (entry[:_DIGEST], entry[-_CHECKSUM:]) != (digest, checksum):
            return None
        row, values = self._outputs.failed(1)[0], self._values(number)
        row[: len(values) - 1], row[-1] = values[:-1], values[-1]
        return row

    def _entry(self, number: int) -> bytes:
        return self._content[number * self._size : (number + 1) * self._size]

    def _values(self, number: int) -> Floats:
        return np.frombuffer(self._entry(number)[_DIGEST:-_CHECKSUM], "<f8")
