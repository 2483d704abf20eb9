"""Runs on a Dask cluster. A task carries all its files, and its result comes back to the client."""

import itertools
import logging
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from typing import Any

from emo_runner.config.experiment import Run
from emo_runner.core.version import VERSION
from emo_runner.errors import InputError, RunError
from emo_runner.execution.pool import Lost
from emo_runner.execution.worker import Finished

_SECONDS_TO_CONNECT, _SECONDS_FOR_A_WORKER = 10, 600
# Enough to keep a large cluster busy without flooding the scheduler.
_IN_FLIGHT = 4096


class Cluster:
    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "needs Dask: pip install 'emo-runner[cluster]'", "--scheduler"
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except Exception as error:
            cure = "start `dask scheduler` and use the address that it prints"
            raise InputError(f"cannot reach {address} ({error}); {cure}", "--scheduler") from None
        try:
            self._check_workers(warn)
        except BaseException:
            self._client.close()
            raise

    def _check_workers(self, warn: Callable[[str], None]) -> None:
        if not self._client.nthreads():
            warn("the scheduler has no worker yet; waiting for `dask worker`")
            try:
                self._client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
            except TimeoutError:
                raise InputError(
                    "no worker came; start one with `dask worker`", "--scheduler"
                ) from None
        # A lambda travels whole, so this also works on a worker that lacks the package.
        versions = self._client.run(lambda: __import__("emo_runner").__version__, on_error="return")
        for worker, version in versions.items():
            if version != VERSION:
                found = (
                    f"emo {version}"
                    if isinstance(version, str)
                    else f"no working emo ({version!r})"
                )
                raise InputError(
                    f"the worker {worker} has {found}; install emo {VERSION} there", "--scheduler"
                )

    def map_unordered(
        self, function: Callable[[Run], Finished], runs: Iterable[Run]
    ) -> Generator[tuple[Run, Finished | Lost], None, None]:
        """The scheduler redoes the runs of a lost worker, and gives up on one that kills
        several."""
        from distributed import as_completed

        waiting, running, finished = iter(runs), {}, as_completed(loop=self._client.loop)

        def submit(count: int) -> None:
            for run in itertools.islice(waiting, count):
                future = self._client.submit(_Task(function, run), pure=False)
                running[future] = run
                finished.add(future)

        try:
            submit(_IN_FLIGHT)
            for future in finished:
                yield running.pop(future), _answer(future)
                submit(1)
        finally:
            self._client.close(timeout=1)


class _Task:
    """Opaque to Dask, which would otherwise rebuild the dataclasses in it."""

    def __init__(self, function: Callable[[Run], Finished], run: Run) -> None:
        self.function, self.run, self.version = function, run, VERSION

    def __call__(self) -> Finished:
        if self.version != VERSION:  # a worker may join after the first check
            raise RunError(f"its worker has emo {VERSION}, not {self.version}")
        return self.function(self.run)


def _answer(future: Any) -> Finished | Lost:
    try:
        return future.result()
    except (CancelledError, OSError):
        raise RunError(
            "lost the scheduler; finished runs are kept, so repeat the command"
        ) from None
    except Exception as error:
        return Lost(f"the cluster could not finish it: {error}")
