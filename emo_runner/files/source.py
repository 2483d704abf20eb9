"""An input file, held in memory so that it can be hashed and sent to workers."""

import codecs
import hashlib
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from emo_runner.errors import InputError

MAX_BYTES = 256 * 2**20

# How another code page, or UTF-8 with a stray byte, looks when it is read as Windows-1252.
_NOT_WESTERN = re.compile("[^\0-\x7f]{4}|[\xc2\xc3][\xa0-\xbf]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
        with self._opened(self._encoding) as file:
            for line in file:
                # Files that were joined have a byte-order mark each.
                yield line.lstrip("\ufeff").removesuffix("\x1a")

    def _opened(self, encoding: str) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self.data), encoding)

    @cached_property
    def _encoding(self) -> str:
        for encoding in self._encodings():
            with suppress(UnicodeError), self._opened(encoding) as file:
                for number, line in enumerate(file, 1):
                    if encoding == "cp1252" and _NOT_WESTERN.search(line):
                        message = "is in an unknown or mixed encoding; save it as UTF-8"
                        raise self.error(number, message)
                    if "\0" in line:
                        raise self.error(
                            number,
                            "holds a NUL byte, so it is damaged or not a text file; remove that, "
                            "or save it again as plain text in UTF-8",
                        )
                return encoding
        raise self.error(0, "is not a text file; save it as plain text in UTF-8")

    def _encodings(self) -> tuple[str, ...]:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return (encoding,)
        start = self.data[:200]
        even, odd = start[::2].count(0), start[1::2].count(0)
        # In UTF-16 most characters of a table have a zero byte, always on the same side.
        if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 20:
            return ("utf-16-le" if odd > even else "utf-16-be",)
        return ("utf-8", "cp1252")
