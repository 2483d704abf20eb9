"""A Gantt chart of a job shop's schedule."""

from pathlib import Path

from emo_runner.core.problem import Plan
from emo_runner.errors import InputError
from emo_runner.report.figures.model import FORMATS, Axis, Batch, Figure, Schedule
from emo_runner.store.atomic import write_atomically


def gantt(plan: Plan) -> Figure:
    if "start" not in plan.columns:
        raise InputError("this problem's plan has no start times to draw", "--gantt")
    jobs_of: dict[tuple[int, int, int], list[int]] = {}
    for job, _, machine, _, start, end in plan.rows:
        jobs_of.setdefault((machine, start, end), []).append(job)
    batches = [Batch(*slot, jobs) for slot, jobs in jobs_of.items()]
    machines = sorted({batch.machine for batch in batches})
    time = Axis("time", 0, max(batch.end for batch in batches), whole=True)
    caption = "A bar per operation, coloured by job; the operations of a batch share its height."
    return Figure(None, "gantt", caption, [Schedule(time, machines, batches)])


def write_gantt(plan: Plan, path: Path) -> None:
    from emo_runner.report.figures.drawing.render import render

    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        endings = ", ".join(f".{each}" for each in FORMATS)
        raise InputError(f"must end in one of {endings}", "--gantt")
    write_atomically(path, render(gantt(plan), [kind])[kind])
