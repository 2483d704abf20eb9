"""Which runs a command is doing, so that another on the same folder takes different ones.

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
            self._descriptor = os.open(folder / ".claims", os.O_RDWR | os.O_CREAT, 0o666)
        except PermissionError:  # a colleague's file: at worst some runs are done twice
            self._descriptor = os.open(os.devnull, os.O_RDONLY)
        except OSError as error:
            raise unwritable(folder / ".claims", error) from None

    def take(self, name: str) -> bool:
        """False if another command has it. Where the file system has no locks, none has."""
        try:
            fcntl.lockf(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, _offset(name))
        except OSError as error:
            return error.errno not in (errno.EACCES, errno.EAGAIN)
        return True

    def release(self, name: str) -> None:
        with suppress(OSError):
            fcntl.lockf(self._descriptor, fcntl.LOCK_UN, 1, _offset(name))

    def close(self) -> None:
        os.close(self._descriptor)


def _offset(name: str) -> int:
    """Within 31 bits, for old network file systems. Runs that share a byte take turns."""
    return int.from_bytes(hashlib.blake2b(name.encode(), digest_size=4).digest()) >> 1
