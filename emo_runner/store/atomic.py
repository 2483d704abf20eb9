"""Writing a file so that it is either whole or as it was."""

import fcntl
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from emo_runner.errors import unwritable

_PARTIAL = ".partial-"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """One process at a time, where the file system has locks."""
    with ExitStack() as stack:
        with suppress(OSError):
            fcntl.lockf(stack.enter_context((folder / ".lock").open("a")), fcntl.LOCK_EX)
        yield


def write_atomically(path: Path, content: bytes | str, durable: bool = False) -> None:
    """If `durable`, it also survives a power cut, at the price of waiting for the disk."""
    partial = path.with_name(_PARTIAL + secrets.token_hex(8))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        if durable:
            _sync(partial)
        os.replace(partial, path)
        if durable:
            with suppress(OSError):  # not every file system can sync a folder
                _sync(path.parent)
    except BaseException as error:
        with suppress(OSError):
            partial.unlink()
        if not isinstance(error, OSError):
            raise
        raise unwritable(path, error) from None


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def remove_leftovers(folder: Path) -> None:
    """Delete what killed writers left; recent files may belong to one that is still alive."""
    for path in folder.glob(_PARTIAL + "*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > 3600:
                path.unlink()
