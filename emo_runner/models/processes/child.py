"""A process that answers requests, seen from its parent.

The standard pools cannot stop a running task, lose all pending ones when a worker dies, and run
the user's script again to start a fresh interpreter.
"""

import json
import os
import select
import signal
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe
from typing import Any

from emo_runner.models.processes import serving
from emo_runner.models.processes.fork_safety import forks_by_default, is_fork_safe
from emo_runner.models.processes.orphans import kill_tree

_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv.pop()); "
    "from emo_runner.models.processes.serving import main; main()"
)
_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@dataclass(frozen=True)
class Lost:
    """Stands for the answer of a process that died."""

    reason: str


class Child:
    """It leads a process group of its own, which ends with it and never outlives this process.

    It is forked if that is safe, or if it must `inherit` what cannot be pickled.
    """

    def __init__(self, handler: serving.Handler, inherit: bool = False) -> None:
        self.connection, theirs = Pipe()
        their_line, self._lifeline = Pipe(duplex=False)
        serving.PRIVATE.update((self.connection, self._lifeline))
        self._status: int | None = None
        # Has it a request to answer?
        self._busy = False
        self._process: subprocess.Popen[bytes] | None = None
        with theirs, their_line:
            if inherit or (is_fork_safe() and forks_by_default()):
                self.pid = _fork(handler, theirs, their_line)
            else:
                self._process = _spawn(theirs, their_line)
                self.pid = self._process.pid
                self.send(handler)

    def send(self, request: Any) -> None:
        self._busy = True
        with suppress(OSError):  # a death shows when the answer is read
            self.connection.send(request)

    def receive(self, abandoned: Callable[[], bool] = lambda: False) -> Any:
        """The answer, or Lost. An exception that the handler raised is raised here."""
        while not ready([self]):
            if abandoned():
                self.stop()
                return Lost("nobody was waiting for it any more")
        try:
            if self._status is not None and not self.connection.poll():
                raise EOFError
            answer, error = self.connection.recv()
        except (EOFError, OSError):
            return self._lost()
        self._busy = False
        if error:
            raise error
        return answer

    def ended(self) -> bool:
        if self._status is None and self._process:
            self._status = self._process.poll()
        elif self._status is None:
            try:
                pid, status = os.waitpid(self.pid, os.WNOHANG)
            except ChildProcessError:  # the caller ignores SIGCHLD
                pid, status = self.pid, 0
            self._status = os.waitstatus_to_exitcode(status) if pid else None
        return self._status is not None

    def hang_up(self) -> None:
        """Tell it to tidy up and end."""
        self.connection.close()

    def stop(self, patience: float = 0) -> None:
        """Kill it and all that it started, once it has had so many seconds to end by itself."""
        if self._lifeline.closed:
            return
        self.hang_up()
        try:
            self._wait(patience)
        finally:
            if self._busy and not self.ended():
                kill_tree(self.pid)
            with suppress(OSError):
                os.killpg(self.pid, signal.SIGKILL)
            self._lifeline.close()
        self._wait(5)

    def _wait(self, seconds: float) -> None:
        deadline, pause = time.monotonic() + seconds, 0.0002
        while not self.ended() and time.monotonic() < deadline:
            time.sleep(pause)
            pause = min(pause * 1.5, 0.02)

    def _lost(self) -> Lost:
        self.stop(patience=1)
        status = self._status or 0
        wait_if_stopped_by(status)
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        return Lost(f"its worker process died ({cause})")


def ready(children: list[Child], seconds: float = 1) -> list[Child]:
    """Those that have answered or died; none if the time runs out first."""
    pipes, by_descriptor = select.poll(), {each.connection.fileno(): each for each in children}
    for descriptor in by_descriptor:
        pipes.register(descriptor, select.POLLIN)
    readable = [by_descriptor[descriptor] for descriptor, _ in pipes.poll(seconds * 1000)]
    # A dead child's pipe stays open while a process that C code forked from it lives on.
    return readable or [each for each in children if each.ended()]


def wait_if_stopped_by(status: int | None) -> None:
    """A batch system signals every process at once. That is no failure of a model's, so give the
    command time to end before one is recorded."""
    if status and (-status in _STOPS or status - 128 in _STOPS):
        time.sleep(1)


def _fork(handler: serving.Handler, connection: Connection, lifeline: Connection) -> int:
    serving.flush_output()
    # Until it has its own group and handlers, a signal would unwind the parent's stack in it.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, (*_STOPS, signal.SIGTSTP))
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            pid = os.fork()
        if pid == 0:
            serving.serve(handler, connection, lifeline)
        with suppress(OSError):
            os.setpgid(pid, pid)
        return pid
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _spawn(connection: Connection, lifeline: Connection) -> "subprocess.Popen[bytes]":
    descriptors = connection.fileno(), lifeline.fileno()
    path = json.dumps([os.path.abspath(entry) for entry in sys.path])
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOT, *map(str, descriptors), path],
        stdin=subprocess.DEVNULL,
        pass_fds=descriptors,
        process_group=0,
        env={"OPENBLAS_NUM_THREADS": "1"} | os.environ,
    )
