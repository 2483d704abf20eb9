"""Worker processes whose death costs one task, and which never outlive their parent."""

from collections.abc import Callable, Generator, Iterable
from functools import partial
from typing import Literal, TypeVar

from emo_runner.execution.job_control import suspending_children
from emo_runner.models.processes.child import Child, Lost, ready
from emo_runner.models.processes.fork_safety import forks_by_default
from emo_runner.models.processes.isolation import take_host

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def map_unordered(
    function: Callable[[Task], Answer],
    tasks: Iterable[Task],
    jobs: int,
    workers_are: Literal["any", "pure", "forks"] = "any",
    tick: Callable[[], None] = lambda: None,
) -> Generator[tuple[Task, Answer | Lost], None, None]:
    """Closing the iterator kills the workers and whatever they started. `tick` is called at least
    once a second."""
    waiting = iter(tasks)
    doing: dict[Child, Task] = {}
    forked = workers_are == "forks" or (workers_are == "any" and forks_by_default())

    def assign(worker: Child | None) -> None:
        for task in waiting:
            worker = worker or (Child(function, inherit=True) if forked else take_host())
            doing[worker] = task
            worker.send(task if forked else partial(function, task))
            return
        if worker:
            del doing[worker]
            worker.stop()

    try:
        with suspending_children():
            for _ in range(jobs):
                assign(None)
            while doing:
                tick()
                for worker in ready(list(doing)):
                    task, answer = doing[worker], worker.receive()
                    if worker.ended():
                        doing.pop(worker)
                        worker.stop()
                    assign(worker if worker in doing else None)
                    yield task, answer
    finally:
        for worker in doing:
            worker.stop()
