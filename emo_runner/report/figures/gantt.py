"""A Gantt chart of a job shop's schedule."""

from pathlib import Path

from emo_runner.core.problem import Plan
from emo_runner.errors import InputError

_FORMATS = (".pdf", ".png", ".svg")


def draw_gantt(plan: Plan, path: Path) -> None:
    """A bar per operation, coloured by job; the operations of a batch share its height."""
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"must end in one of {', '.join(_FORMATS)}", "--gantt")
    if "start" not in plan.columns:
        raise InputError("this problem's plan has no start times to draw", "--gantt")
    batches: dict[tuple[int, int, int], list[int]] = {}
    for job, _, machine, _, start, end in plan.rows:
        batches.setdefault((machine, start, end), []).append(job)
    machines = sorted({machine for machine, _, _ in batches})
    figure = Figure(figsize=(11, 1.2 + 0.4 * min(len(machines), 60)), layout="constrained")
    axes = figure.subplots()
    for (machine, start, end), jobs in batches.items():
        height = 0.8 / len(jobs)
        for place, job in enumerate(jobs):
            y = machines.index(machine) - 0.4 + (place + 0.5) * height
            colour = colormaps["tab20"](job % 20)
            axes.barh(y, end - start, height, start, color=colour, edgecolor="white", linewidth=0.4)
            if len(plan.rows) <= 150:
                axes.text((start + end) / 2, y, str(job), ha="center", va="center", fontsize=6)
    axes.set_yticks(range(len(machines)), list(map(str, machines)))
    axes.set(xlabel="time", ylabel="machine")
    axes.invert_yaxis()
    figure.savefig(path, dpi=150)
