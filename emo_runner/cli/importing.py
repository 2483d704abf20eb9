"""`emo import`."""

from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emo_runner.cli.console import say, warn

if TYPE_CHECKING:
    from emo_runner.store.importing.runs import ImportedRun, Reading

_MOST_NAMED = 6
_USE_OF_ROLE = {
    "problem": "used",
    "solver": "used",
    "seed": "used",
    "run": "separates runs",
    "violation": "feasible at 0",
    "feasibility": "used",
    "constraints": "they decide what is feasible",
    "equalities": "they decide what is feasible",
}


class Entries(StrEnum):
    runs = "runs"
    stages = "stages"


def import_runs(
    files: Annotated[
        list[Path],
        typer.Argument(
            help="Files of points: CSV, text, .mat, or a workbook as in lab.xlsx#Sheet2."
        ),
    ],
    into: Annotated[Path, typer.Option(help="The results folder.")],
    problem: Annotated[
        str | None, typer.Option(metavar="LABEL", help="The problem. [default: as the file says]")
    ] = None,
    solver: Annotated[
        str | None, typer.Option(metavar="LABEL", help="The solver. [default: as the file says]")
    ] = None,
    objectives: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B", help="Their columns, by name or number from 1; -A flips a sign."
        ),
    ] = None,
    maximize: Annotated[
        list[str] | None, typer.Option(metavar="A", help="The objectives to maximise.")
    ] = None,
    minimize: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A", help="The objectives to minimise, if the direction is asked for."
        ),
    ] = None,
    constraints: Annotated[
        list[str] | None,
        typer.Option(metavar="A<=1,B>=0", help="Limits on columns that the file does not give."),
    ] = None,
    entries: Annotated[
        Entries | None,
        typer.Option(case_sensitive=False, help="What a MOEA Framework file's entries are."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would be taken for what, and stop.")
    ] = False,
) -> None:
    """Add another tool's results to a results folder as runs."""
    from emo_runner.store.importing.request import Request
    from emo_runner.store.importing.runs import Import

    request = Request(
        problem,
        solver,
        objectives=_words(objectives),
        maximize=_words(maximize),
        minimize=_words(minimize),
        constraints=_words(constraints),
        entries=entries.value if entries else None,
    )
    job = Import.plan(files, into, request)
    alike: dict[str, list[str]] = {}
    for reading in job.readings:
        alike.setdefault("\n".join(_described(reading)), []).append(reading.file)
    for description, names in alike.items():
        say(f"{_abridged(names)}: {description}")
    for note in job.notes:
        warn(note)
    if job.runs and not dry_run:
        job.write()
    for runs in job.by_cell():
        say(("would import " if dry_run else "imported ") + _counted(runs))


def _words(options: list[str] | None) -> list[str]:
    return [word.strip() for each in options or () for word in each.split(",") if word.strip()]


def _abridged(names: list[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return ", ".join(names)
    return f"{names[0]}, {names[1]}, ..., {names[-1]} ({len(names)} in all)"


def _described(reading: "Reading") -> Iterator[str]:
    about = reading.problem.description
    yield f"{reading.kind}, for {reading.problem.label}"
    for name, (column, sign) in zip(about.objectives, reading.objectives, strict=True):
        direction = "maximised" if name in about.maximize else "minimised"
        source = f"minus {column.title}" if sign < 0 else column.title
        yield f"  objective {name}, {direction}: {source}"
    for limit in reading.limits:
        bound = "at most" if limit.is_upper else "at least"
        yield f"  constraint {limit.column.title}: {bound} {limit.value:.15g}"
    kept = set(reading.kept.columns)
    titles: dict[str, list[str]] = {}
    for each in reading.others:
        kind = "other numbers" if each.role == "objectives" else each.role
        use = _USE_OF_ROLE.get(each.role, "kept" if each in kept else "ignored")
        titles.setdefault(f"{kind} ({use})", []).append(each.title)
    for heading, names in titles.items():
        yield f"  {heading}: {_abridged(names)}"


def _counted(runs: list["ImportedRun"]) -> str:
    cell, seeds = runs[0].cell, [run.seed for run in runs]
    unbroken = seeds[-1] - seeds[0] == len(seeds) - 1
    span = (
        f"{seeds[0]} to {seeds[-1]}"
        if unbroken and len(seeds) > 1
        else _abridged(list(map(str, seeds)))
    )
    infeasible = sum(int((run.trials.violation > 0).sum()) for run in runs)
    points = f"{sum(len(run.trials) for run in runs)} points"
    if infeasible:
        points += f", {infeasible} infeasible"
    return f"{len(runs)} run(s) of {cell.solver} on {cell.problem}, as seed(s) {span}: {points}"
