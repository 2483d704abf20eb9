"""Telling whether a file has changed."""

import hashlib
import os
import stat
from pathlib import Path

# A file's inode, size, and time of last change in nanoseconds.
Stamp = tuple[int, int, int]

_DIGITS = 32
# A larger file is not read again while its size and time stay the same.
_LARGE = 8 * 2**20
# The size and time of a large file follow its digest, after this sign.
_SEPARATOR = "@"


def stamp_of(path: str | os.PathLike[str]) -> Stamp | None:
    """None if it is no regular file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    is_file = stat.S_ISREG(status.st_mode)
    return (status.st_ino, status.st_size, status.st_mtime_ns) if is_file else None


def digest_of(path: Path) -> str:
    """Of its content; empty if it cannot be read."""
    stamp = stamp_of(path)
    if not stamp:
        return ""
    try:
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()[:_DIGITS]
    except OSError:
        return ""
    return digest + _suffix(stamp)


def still_holds(path: Path, digest: str) -> bool:
    stamp = stamp_of(path)
    if stamp and _suffix(stamp) and digest.endswith(_suffix(stamp)):
        return True
    return same_content(digest_of(path), digest)


def has_only_grown(path: Path, size: int, digest: str) -> bool:
    """Does it still begin with the content that had this size and digest? Of a file that
    `quick_digest` did not read, we can only tell whether it is longer."""
    if digest.startswith(f"{size}-"):
        stamp = stamp_of(path)
        return bool(stamp and stamp[1] > size)
    try:
        with path.open("rb") as file:
            start = hashlib.sha256(file.read(size)).hexdigest()[:_DIGITS]
    except OSError:
        return False
    return not size or (bool(digest) and start.startswith(digest.partition(_SEPARATOR)[0]))


def same_content(first: str, second: str) -> bool:
    return first.partition(_SEPARATOR)[0] == second.partition(_SEPARATOR)[0]


def quick_digest(path: Path, largest: int = 2**20) -> str:
    """For the many files that may or may not matter. A larger one counts by its size and time."""
    stamp = stamp_of(path)
    return f"{stamp[1]}-{stamp[2]}" if stamp and stamp[1] > largest else digest_of(path)[:12]


def _suffix(stamp: Stamp) -> str:
    _, size, time = stamp
    return f"{_SEPARATOR}{size}-{time}" if size > _LARGE else ""
