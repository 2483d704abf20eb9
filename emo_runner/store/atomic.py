"""Writing a file so that it is either whole or as it was."""

import fcntl
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from emo_runner.errors import RunError

_PARTIAL = ".partial-"


class StoreError(RunError):
    """The results folder cannot be written."""


def unwritable(path: Path, error: OSError) -> StoreError:
    return StoreError(
        f"cannot write {path}: {error.strerror}. Free some space, allow writing there or "
        "choose another folder; finished runs are kept"
    )


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """One process at a time, where the file system has locks."""
    with ExitStack() as stack:
        with suppress(OSError):
            fcntl.lockf(stack.enter_context((folder / ".lock").open("a")), fcntl.LOCK_EX)
        yield


def write_atomically(path: Path, content: bytes | str) -> None:
    partial = path.with_name(_PARTIAL + secrets.token_hex(8))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        os.replace(partial, path)
    except BaseException as error:
        with suppress(OSError):
            partial.unlink()
        if not isinstance(error, OSError):
            raise
        raise unwritable(path, error) from None


def remove_leftovers(folder: Path) -> None:
    """Delete what killed writers left; recent files may belong to one that is still alive."""
    for path in folder.glob(_PARTIAL + "*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > 3600:
                path.unlink()
