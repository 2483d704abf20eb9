"""Worker processes whose death costs one task, and which never outlive their parent.

The standard pools cannot stop a running task, and lose all pending ones when a worker dies.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from emo_runner.core import processes

Task = TypeVar("Task")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Lost:
    """Stands for the answer of a worker that died."""

    reason: str


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_unordered(
    function: Callable[[Task], Answer], tasks: Iterable[Task], jobs: int
) -> Generator[tuple[Task, Answer | Lost], None, None]:
    """Closing the iterator kills the workers and whatever they started."""
    waiting = iter(tasks)
    workers: dict[Any, _Worker] = {}

    def assign(worker: "_Worker | None") -> None:
        for task in waiting:
            worker = worker or _Worker(function)
            workers[worker.connection] = worker
            worker.give(task)
            return
        if worker:
            workers.pop(worker.connection).stop()

    try:
        for _ in range(jobs):
            assign(None)
        while workers:
            # A dead worker's pipe stays open while a process that it forked lives on.
            ready = wait(list(workers), timeout=1)
            for worker in [w for key, w in workers.items() if key in ready or w.died()]:
                task, answer = worker.task, worker.answer()
                if isinstance(answer, Lost):
                    del workers[worker.connection]
                assign(None if isinstance(answer, Lost) else worker)
                yield task, answer
    finally:
        for worker in workers.values():
            worker.stop()


class _Worker:
    def __init__(self, function: Callable[[Any], Any]) -> None:
        context = processes.context()
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(function, theirs, os.getpid()))
        self.process.start()
        theirs.close()
        self.task: Any = None

    def give(self, task: Any) -> None:
        self.task = task
        with suppress(OSError):  # a death shows when the answer is read
            self.connection.send(task)

    def died(self) -> bool:
        return self.process.exitcode is not None

    def answer(self) -> Any:
        with suppress(EOFError, OSError):
            if self.connection.poll():
                return self.connection.recv()
        self.process.join(1)
        self.stop()
        code = self.process.exitcode
        cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        return Lost(f"its worker process died ({cause})")

    def stop(self) -> None:
        with suppress(OSError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.join()
        self.connection.close()


def _serve(function: Callable[[Any], Any], connection: Connection, parent: int) -> None:
    # In a group of its own, Ctrl-C reaches only the parent, and one signal ends all it started.
    signal.signal(signal.SIGINT, lambda *_: None)
    os.setpgid(0, 0)
    os.dup2(2, 1)  # standard output is for results, not for what a model prints
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            answer = function(connection.recv())
            sys.stdout.flush()
            connection.send(answer)
    os.killpg(0, signal.SIGKILL)


def _die_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os.killpg(0, signal.SIGKILL)
