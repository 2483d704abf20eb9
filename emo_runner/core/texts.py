"""Outputs that are text, inside arrays of numbers.

A text stands there as its *code*: a NaN whose 51 spare bits are a digest of the text. So it travels
with its row through kernels, processes and files, and whatever expects a number finds none. The
code is the same in every process, and each process keeps the texts that it has met. Whoever sends
or stores an array adds `texts_in` it, and whoever receives it calls `remembering`.
"""

import hashlib
import struct
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from emo_ext.types import Flags, Floats

# The bits of a quiet NaN, which copying leaves alone, and those that remain for the digest.
_NAN = 0x7FF8 << 48
_DIGEST = (1 << 51) - 1
# Characters of an output. An entry of the record has room for so many.
LONGEST = 500

_TEXTS: dict[int, str] = {}
_Received = TypeVar("_Received")


def code_of(text: str) -> float:
    content = text.encode(errors="replace")
    digest = int.from_bytes(hashlib.blake2b(content, digest_size=8).digest(), "little")
    bits = _NAN | digest & _DIGEST | 1
    _TEXTS[bits] = content.decode()
    return float(struct.unpack("<d", struct.pack("<Q", bits))[0])


def code_of_output(text: str) -> float:
    """A longer text than the record can hold is cut, and then ends in an ellipsis."""
    return code_of(text if len(text) <= LONGEST else text[: LONGEST - 1] + "…")


def text_of(value: float) -> str | None:
    """None for a number, and for a plain NaN."""
    return _TEXTS.get(struct.unpack("<Q", struct.pack("<d", value))[0])


def is_text(values: Floats) -> Flags:
    return np.asarray(values.view(np.int64) > _NAN)


def is_missing(values: Floats) -> Flags:
    """Neither a number nor a text."""
    return np.asarray(np.isnan(values) & ~is_text(values))


def is_value(values: Floats) -> Flags:
    """A finite number or a text."""
    return np.asarray(np.isfinite(values) | is_text(values))


def holds_text(values: Floats, text: str) -> Flags:
    """An empty text also stands for no value, and '12' for the number 12."""
    holds = values.view(np.int64) == np.float64(code_of(text)).view(np.int64)
    with suppress(ValueError):
        holds |= values == float(text)
    return np.asarray(holds if text else holds | is_missing(values))


def texts_in(values: Floats) -> list[str]:
    """Each once, in an order that depends on nothing else."""
    codes = values.view(np.int64)[is_text(values)]
    return [_TEXTS[bits] for bits in sorted(set(codes.tolist())) if bits in _TEXTS]


def remembering(texts: Iterable[str], received: _Received) -> _Received:
    """Learn the texts that came with something, and return that."""
    for text in texts:
        code_of(text)
    return received


def with_texts(values: Floats) -> NDArray[Any]:
    """An array of objects, with each text in place of its code; or the same array without any."""
    places = is_text(values)
    if not places.any():
        return values
    cells = values.astype(object)
    cells[places] = [_TEXTS.get(bits, np.nan) for bits in values.view(np.int64)[places].tolist()]
    return cells
