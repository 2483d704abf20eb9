"""A job as a Dask worker gets it. The worker only waits for another process, so that its heartbeat
goes on and no model can end it or leave anything in it."""

import pickle
import re
import sys
from typing import TYPE_CHECKING, Any

from emo_runner.core.version import VERSION
from emo_runner.errors import RunError

if TYPE_CHECKING:
    from emo_runner.execution.cluster_jobs import Job


class Task:
    """Opaque to the scheduler, and to a worker until it has passed the check of versions."""

    def __init__(self, job: "Job", topic: str) -> None:
        self._topic = topic
        self._content, self._versions = pickle.dumps(job), (sys.version, VERSION)

    def __call__(self) -> Any:
        from distributed import get_worker

        dask = get_worker()
        # A worker may join after the first check.
        if problem := misfit(f"the worker {dask.address}", sys.version, VERSION, *self._versions):
            raise RunError(problem)
        key = dask.get_current_task()

        def abandoned() -> bool:
            """Dask cannot stop a thread, but notes when the command that wanted it is gone."""
            return getattr(dask.state.tasks.get(key), "state", None) == "cancelled"

        def send(news: list[object]) -> None:
            dask.log_event(self._topic, {"from": dask.address, "news": news})

        from emo_runner.execution.cluster_jobs import Place

        job: Job = pickle.loads(self._content)
        return job(Place(dask.address, abandoned, send))


def misfit(machine: str, python: str, emo: object, our_python: str, our_emo: str) -> str | None:
    """What to tell the user, if a machine's versions are not the command's."""
    theirs, ours = (".".join(re.findall(r"\d+", each)[:2]) for each in (python, our_python))
    if theirs != ours:
        return f"{machine} has Python {theirs} and this command {ours}; start it with Python {ours}"
    if emo != our_emo:
        found = f"emo {emo}" if isinstance(emo, str) else f"no working emo ({emo!r})"
        return f"{machine} has {found}; install emo {our_emo} there"
    return None
