"""An input file, held in memory so that it can be hashed and sent to workers."""

import hashlib
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from emo_runner.errors import InputError

MAX_BYTES = 256 * 2**20


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes = field(repr=False)

    @classmethod
    def read(cls, path: Path, max_bytes: int = MAX_BYTES) -> "Source":
        try:
            with path.open("rb") as file:
                # A pipe has no size, and asking for the limit would reserve that much.
                data = file.read(min(os.fstat(file.fileno()).st_size or max_bytes, max_bytes) + 1)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot read {path}: {reason}; check the path") from None
        if len(data) > max_bytes:
            raise InputError(f"is over the limit of {max_bytes // 2**20} MB", file=str(path))
        return cls(str(path), data)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def error(self, line: int, message: str) -> InputError:
        return InputError(message, file=self.name, line=line)

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        """Errors raised in the block concern this line, unless they name a file of their own."""
        try:
            yield
        except InputError as error:
            raise (error if error.file else self.error(line, error.message)) from None

    def text(self) -> str:
        """The content, with LF for every kind of line end."""
        return "".join(self.lines())

    def lines(self) -> Iterator[str]:
        """One by one, so that a large file is not held a second time."""
        with io.TextIOWrapper(io.BytesIO(self.data), self.encoding) as file:
            for line in file:
                # Files that were joined have a byte-order mark each.
                yield line.lstrip("\ufeff").removesuffix("\x1a")

    @cached_property
    def encoding(self) -> str:
        from charset_normalizer import from_bytes

        # With no sample to judge, the first encoding that fits every byte wins. Judging how
        # natural the text looks would take some short UTF-8 files for Windows-1252.
        match = from_bytes(
            self.data,
            cp_isolation=["utf_8", "utf_16", "cp1252"],
            steps=1,
            chunk_size=0,
            preemptive_behaviour=False,
        ).best()
        if match is None:
            raise self.error(0, "is not a text file in a known encoding; save it as UTF-8")
        text = str(match)
        if "\0" in text:
            raise self.error(
                text.count("\n", 0, text.index("\0")) + 1,
                "holds a NUL byte, so it is damaged, not a text file, or UTF-16 without a "
                "byte-order mark; save it again as plain text in UTF-8",
            )
        return match.encoding
