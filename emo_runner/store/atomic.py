"""Writing a file so that it is either whole or as it was."""

import fcntl
import os
import secrets
import shutil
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
    try:
        replace_file(path, content.encode() if isinstance(content, str) else content, durable)
    except OSError as error:
        raise unwritable(path, error) from None


def replace_file(path: Path, content: bytes, durable: bool, keeps_access: bool = False) -> None:
    """If it `keeps_access`, whoever could read or write the old file can do so with the new one."""
    partial = path.with_name(_PARTIAL + secrets.token_hex(8))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        if keeps_access:
            _copy_access(path, partial)
        if durable:
            _sync(partial)
        os.replace(partial, path)
        if durable:
            with suppress(OSError):  # not every file system can sync a folder
                _sync(path.parent)
    except BaseException:
        with suppress(OSError):
            partial.unlink()
        raise


def _copy_access(old: Path, new: Path) -> None:
    status = old.stat()
    with suppress(OSError):  # only a member may hand a file to a group, and only root to a user
        os.chown(new, -1, status.st_gid)
        os.chown(new, status.st_uid, -1)
    with suppress(OSError):  # a Windows share has no modes
        shutil.copystat(old, new)
        os.utime(new)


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
