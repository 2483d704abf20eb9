"""Runs on this machine."""

from collections.abc import Callable, Generator, Iterable, Iterator

from emo_runner.config.experiment import Run
from emo_runner.execution.pool import map_unordered
from emo_runner.execution.worker import Finished, Worker
from emo_runner.models.processes.child import Lost
from emo_runner.models.processes.fork_safety import has_users_threads


def on_this_machine(
    worker: Worker,
    runs: list[Run],
    claimed: Callable[[Iterable[Run]], Iterator[Run]],
    jobs: int,
    warn: Callable[[str], None],
    tick: Callable[[], None],
) -> Generator[tuple[Run, Finished | Lost], None, None]:
    """`claimed` passes on the runs that no other command has, each when it is asked for."""
    live = any(run.cell.live for run in runs)
    if live and has_users_threads():
        warn(
            "what this script registered runs in its own process, one run at a time, since a copy "
            "would lack its threads; put it in a file under `plugins:` to use all cores"
        )
        yield from ((run, worker.here(run)) for run in claimed(r for r in runs if r.cell.live))
        runs, live = [run for run in runs if not run.cell.live], False
    users_code = any(run.cell.users_code for run in runs)
    yield from map_unordered(
        worker, claimed(runs), jobs, "forks" if live else "pure" if users_code else "any", tick
    )
