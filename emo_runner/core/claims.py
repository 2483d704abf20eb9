"""Which runs or designs a process is working on, so that others on the folder take different ones.

A claim is a lock on one byte of a file. The system lifts it when its process dies, so there are no
clocks to compare and nothing to clean up.
"""

import errno
import fcntl
import hashlib
import os
from contextlib import suppress
from pathlib import Path

from emo_runner.errors import unwritable


class Claims:
    def __init__(self, folder: Path) -> None:
        try:
            self._descriptor = os.open(
                folder / ".claims", os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o666
            )
        except PermissionError:  # a colleague's file: at worst some runs are done twice
            self._descriptor = os.open(os.devnull, os.O_RDONLY)
        except OSError as error:
            raise unwritable(folder / ".claims", error) from None

    def take(self, name: str | int) -> bool:
        """False if another process has it. Where the file system has no locks, none has."""
        try:
            fcntl.lockf(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, _offset(name))
        except OSError as error:
            return error.errno not in (errno.EACCES, errno.EAGAIN)
        return True

    def wait_for(self, name: str) -> None:
        """Take it as soon as it is free. Raises OSError if two processes wait for each other."""
        try:
            fcntl.lockf(self._descriptor, fcntl.LOCK_EX, 1, _offset(name))
        except OSError as error:
            if error.errno == errno.EDEADLK:
                raise

    def release(self, name: str) -> None:
        with suppress(OSError):
            fcntl.lockf(self._descriptor, fcntl.LOCK_UN, 1, _offset(name))

    def release_all(self) -> None:
        with suppress(OSError):
            fcntl.lockf(self._descriptor, fcntl.LOCK_UN)

    def join(self) -> None:
        """Raise `members`, which is far cheaper to watch than the folder."""
        with suppress(OSError):
            os.write(self._descriptor, b".")

    def members(self) -> int:
        return os.lseek(self._descriptor, 0, os.SEEK_END)

    def close(self) -> None:
        os.close(self._descriptor)


def _offset(name: str | int) -> int:
    """Within 31 bits, for old network file systems. Names that share a byte take turns."""
    if isinstance(name, int):
        return name & 0x7FFFFFFF
    return int.from_bytes(hashlib.blake2b(os.fsencode(name), digest_size=4).digest()) >> 1
