"""Format 2, and what it shares with format 1."""

import codecs

from emo_runner.files.source import Source

# Enough of a file to tell how its characters are laid out.
_SAMPLE = 200


def readable_input(source: Source) -> Source:
    """Version 0.2 also read UTF-32, and UTF-16 without a byte-order mark, and stored them so."""
    encoding = _wide_encoding(source.data)
    if encoding is None:
        return source
    return Source(source.name, source.data.decode(encoding, errors="replace").encode())


def _wide_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    # In UTF-16 most characters of a table have a zero byte, always on the same side.
    start = data[:_SAMPLE]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
