"""Runs on a Dask cluster. A task carries all its files, and its result comes back to the client."""

import itertools
import json
import logging
import os
import queue
import re
import secrets
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from emo_runner.config.experiment import Run
from emo_runner.core.version import VERSION
from emo_runner.errors import InputError, RunError, needs
from emo_runner.execution import remote_log
from emo_runner.execution.cluster_jobs import Dispatch, Job, Unready
from emo_runner.execution.cluster_task import Task, misfit
from emo_runner.execution.editions import EditionChooser
from emo_runner.execution.worker import Finished, Worker
from emo_runner.models.processes.child import Lost

_SECONDS_TO_CONNECT = 10
# A batch system may take a while to start the first worker.
_SECONDS_FOR_A_WORKER = 600
_SECONDS_BETWEEN_LOOKS = 2
_SECONDS_BETWEEN_POLLS = 0.05
# Enough to keep every worker busy, and few enough to leave runs for another command.
_IN_FLIGHT_PER_THREAD = 4
_NO_WORKER = "the scheduler has no worker; waiting for `dask worker`"


class Cluster:
    def __init__(self, scheduler: str, warn: Callable[[str], None]) -> None:
        try:
            import distributed
            from distributed import Client
            from distributed.versions import VersionMismatchWarning
        except ImportError:
            raise InputError(needs("Dask", "emo-runner[cluster]"), "--scheduler") from None
        logging.disable()  # Dask logs the tracebacks of errors that it also raises
        warnings.simplefilter("ignore", VersionMismatchWarning)
        address, self._warn = _address(scheduler), warn
        try:
            self._client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except Exception as error:
            cure = "start `dask scheduler` and use the address that it prints"
            if not isinstance(error, OSError | ValueError):  # it answered, but not as we expect
                cure = f"check that it has Dask {distributed.__version__}, as this command does"
            raise InputError(f"cannot reach {address} ({error}); {cure}", "--scheduler") from None
        try:
            with _scheduler_errors():
                self._check_versions()  # another Dask may fail at any later request
                self._wait_for_a_worker()
                self._check_versions()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=1)

    def _threads(self) -> int:
        return sum(self._client.nthreads().values())

    def _wait_for_a_worker(self) -> None:
        deadline = time.monotonic() + _SECONDS_FOR_A_WORKER
        if not self._threads():
            self._warn(_NO_WORKER)
        while not self._threads():
            if time.monotonic() > deadline:
                raise InputError("no worker came; start one with `dask worker`", "--scheduler")
            time.sleep(0.2)

    def _check_versions(self) -> None:
        # Dask's own report comes first: a function's bytecode would crash another Python.
        report = self._client.get_versions()
        machines = {f"the worker {address}": each for address, each in report["workers"].items()}
        for name, about in (machines | {"the scheduler": report["scheduler"]}).items():
            if problem := misfit(name, about["host"]["python"], VERSION, sys.version, VERSION):
                raise InputError(problem, "--scheduler")
            _require_same_dask(name, about["packages"])
        if not report["workers"]:
            return
        # A lambda travels whole, so this also works on a worker that lacks the package.
        versions = self._client.run(
            lambda: __import__("emo_runner").__version__,
            workers=list(report["workers"]),
            on_error="return",
        )
        for address, found in versions.items():
            if isinstance(found, OSError):  # it has left meanwhile
                continue
            if problem := misfit(f"the worker {address}", sys.version, found, sys.version, VERSION):
                raise InputError(problem, "--scheduler")

    def map_unordered(
        self,
        worker: Worker,
        runs: Iterable[Run],
        editions: EditionChooser,
        tick: Callable[[], None],
    ) -> Generator[tuple[Run, Finished | Lost], None, None]:
        """The scheduler redoes the runs of a lost worker, and gives up on one that outlasts
        several."""
        waiting = iter(runs)
        running: dict[Any, Run] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threads, looked = 1, -float("inf")
        topic = f"emo-{secrets.token_hex(8)}"

        def submit(run: Run) -> None:
            job = dispatch.job_for(run)
            with _scheduler_errors():
                future = self._client.submit(Task(job, topic), pure=False)
            running[future] = run
            future.add_done_callback(finished.put)

        with _scheduler_errors():
            self._client.subscribe_topic(topic, lambda event: finished.put(event[1]))
        with closing(Dispatch(worker, editions, partial(self._do_on, topic, tick))) as dispatch:
            while True:
                tick()
                if time.monotonic() - looked > _SECONDS_BETWEEN_LOOKS:
                    with _scheduler_errors():
                        before, threads, looked = threads, self._threads(), time.monotonic()
                    if before and not threads:
                        self._warn(_NO_WORKER)
                room = _IN_FLIGHT_PER_THREAD * max(threads, 1) - len(running)
                for run in itertools.islice(waiting, max(room, 0)):
                    submit(run)
                if not running:
                    return
                try:
                    future = finished.get(timeout=1)
                except queue.Empty:
                    continue
                if isinstance(future, dict):
                    self._attend(worker.folder, future["from"], *future["news"])
                    continue
                run, (answer, pieces) = running.pop(future), _answer(future)
                remote_log.store_sent(worker.folder, pieces)
                if isinstance(answer, Unready):
                    dispatch.prepare(run, answer)
                    submit(run)
                else:
                    yield run, answer

    def _do_on(self, topic: str, tick: Callable[[], None], address: str, job: Job) -> Any:
        """That worker's answer, or None if it has left."""
        with _scheduler_errors():
            future = self._client.submit(
                Task(job, topic), pure=False, workers=[address], priority=1
            )
        while not future.done():
            tick()
            with _scheduler_errors():
                if address not in self._client.nthreads():
                    future.cancel()
                    return None
            time.sleep(_SECONDS_BETWEEN_POLLS)
        return _answer(future)[0]

    def _attend(self, folder: Path, address: str, kind: str, *content: Any) -> None:
        if kind == "add":
            remote_log.store_sent(folder, content[0])
            return
        scratch, model, name = content
        if not re.fullmatch(r"[0-9a-f]+ [0-9a-f]+-\d+", f"{model} {name}"):
            return
        pieces = remote_log.pieces_for(folder, model, name)
        with _scheduler_errors():
            errors = self._client.run(
                remote_log.store, scratch, pieces, workers=[address], on_error="return"
            )
        if isinstance(error := errors.get(address), RunError):  # otherwise the worker has left
            raise RunError(f"on the worker {address}: {error}")


def _require_same_dask(machine: str, packages: dict[str, str]) -> None:
    from importlib.metadata import version

    for name in ("dask", "distributed"):
        if (theirs := packages.get(name)) != (ours := version(name)):
            raise InputError(
                f"{machine} has {name} {theirs} and this command {ours}; install one version "
                f"everywhere, as with `pip install dask=={ours} distributed=={ours}`",
                "--scheduler",
            )


def _address(scheduler: str) -> str:
    """The text itself, or the address in the file that `dask scheduler --scheduler-file` wrote."""
    is_file = "://" not in scheduler and (":" not in scheduler or os.path.exists(scheduler))
    if not is_file or not (
        os.path.exists(scheduler) or "/" in scheduler or scheduler.endswith(".json")
    ):
        return scheduler
    deadline = time.monotonic() + _SECONDS_TO_CONNECT
    while True:  # a job script may have started the scheduler a moment ago
        try:
            return str(json.loads(Path(scheduler).read_bytes())["address"])
        except (OSError, ValueError, LookupError, TypeError) as error:
            if time.monotonic() > deadline:
                reason = error.strerror if isinstance(error, OSError) else "it holds no address"
                cure = "give the file that `dask scheduler --scheduler-file` writes"
                raise InputError(
                    f"cannot use {scheduler}: {reason}; {cure}", "--scheduler"
                ) from None
            time.sleep(0.1)


@contextmanager
def _scheduler_errors() -> Iterator[None]:
    import asyncio

    try:
        yield
    except (InputError, RunError):
        raise
    except (Exception, asyncio.CancelledError):
        raise RunError(
            "lost the scheduler; finished runs are kept, so repeat the command"
        ) from None


def _answer(future: Any) -> tuple[Any, list[remote_log.Piece]]:
    with _scheduler_errors():
        if future.status == "error":
            error = future.exception()
            if type(error).__name__ == "KilledWorker":
                return Lost("every Dask worker that took it was lost"), []
            if isinstance(error, RunError):
                raise error
            raise RunError(
                f"the cluster cannot do runs ({error!r}); install emo {VERSION} on the scheduler "
                "and every worker"
            )
        return future.result()
