"""An input file, held in memory so that it can be hashed and sent to workers."""

import codecs
import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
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
                data = file.read(max_bytes + 1)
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
        for encoding in self._encodings():
            try:
                text = self.data.decode(encoding)
            except UnicodeError:
                continue
            if encoding == "cp1252" and (odd := _NOT_WESTERN.search(text)):
                line = text.count("\n", 0, odd.start()) + 1
                raise self.error(line, "is in an unknown or mixed encoding; save it as UTF-8")
            if "\0" not in text:
                text = text.lstrip("\ufeff").removesuffix("\x1a")
                return text.replace("\r\n", "\n").replace("\r", "\n")
        raise self.error(0, "is not a text file; save it as plain text in UTF-8")

    def _encodings(self) -> tuple[str, ...]:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return (encoding,)
        start = self.data[:200]
        if b"\0" in start:
            return ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be",)
        return ("utf-8", "cp1252")
