"""Ctrl-Z. A terminal signals only its foreground group, and every worker has a group of its own."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def suspending_children() -> Iterator[None]:
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGTSTP) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTSTP, _suspend)
    try:
        yield
    finally:
        signal.signal(signal.SIGTSTP, signal.SIG_DFL)


def _suspend(*_: object) -> None:
    import psutil

    stopped: list[psutil.Process] = []
    try:
        # A process may start another just before it is stopped.
        while running := [p for p in psutil.Process().children(recursive=True) if p not in stopped]:
            stopped += running
            for process in running:
                with suppress(psutil.Error):
                    process.suspend()
        os.kill(os.getpid(), signal.SIGSTOP)
    finally:
        for process in reversed(stopped):
            with suppress(psutil.Error):
                process.resume()
