"""Ending the processes that leave their group, as daemons do. Only Linux can adopt them."""

import ctypes
import fcntl
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from emo_runner.models.processes import serving

MARK_VARIABLE = "EMO_STARTED_BY"
# The option of prctl(2) that makes a process the parent of its descendants' orphans.
_SET_CHILD_SUBREAPER = 36


@contextmanager
def adopting_orphans() -> Iterator[None]:
    """All descendants of this process end with the block, or when its parent dies."""
    lifeline = serving.own_lifeline
    in_main_thread = threading.current_thread() is threading.main_thread()
    if sys.platform != "linux" or lifeline is None or not in_main_thread:
        yield
        return
    ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    signal.signal(signal.SIGIO, _end_everything)
    fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGIO)
    try:
        yield
    finally:
        _end_children()
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)


def collect_orphans(except_for: int) -> None:
    """An adopted process that has ended keeps its number until it is waited for."""
    if sys.platform != "linux":
        return
    with suppress(ChildProcessError):
        while ended := os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            if ended.si_pid == except_for:
                return
            os.waitpid(ended.si_pid, 0)


def kill_tree(pid: int) -> None:
    with suppress(OSError):
        os.kill(pid, signal.SIGSTOP)  # so that it starts no more
        _kill_descendants(pid)
        os.kill(pid, signal.SIGKILL)


def kill_marked(mark: str) -> None:
    """For a caller's own process, which cannot adopt orphans: those that have this value of
    `MARK_VARIABLE` from their parents."""
    import psutil

    for pid in psutil.pids():
        with suppress(psutil.Error, OSError):
            if pid != os.getpid() and psutil.Process(pid).environ().get(MARK_VARIABLE) == mark:
                kill_tree(pid)


def _kill_descendants(pid: int) -> bool:
    """Was there any that could be killed?"""
    import psutil

    killed = False
    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                process.kill()
                killed = True
    return killed


def _end_children() -> None:
    with suppress(ChildProcessError):  # none is left
        while os.waitpid(-1, os.WNOHANG)[0] or _kill_descendants(os.getpid()):
            pass


def _end_everything(*_: object) -> None:
    _end_children()
    os.killpg(0, signal.SIGKILL)
