"""`emo export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from emo_runner.cli.console import warn


def export(
    folder: Annotated[Path, typer.Argument(help="A results folder.")],
    problem: Annotated[
        list[str] | None, typer.Option(metavar="GLOB", help="Only these problems.")
    ] = None,
    solver: Annotated[
        list[str] | None, typer.Option(metavar="GLOB", help="Only these solvers.")
    ] = None,
    seed: Annotated[list[int] | None, typer.Option(help="Only this seed; may be repeated.")] = None,
    best: Annotated[
        bool, typer.Option("--best", help="Only what no solution of any chosen run dominates.")
    ] = False,
) -> None:
    """Write each run's solutions to standard output as CSV."""
    from emo_runner.analysis.export import Selection, solution_rows
    from emo_runner.files.table import write_csv
    from emo_runner.store.folder import Folder

    selection = Selection.of(Folder.open(folder), problem or (), solver or (), seed or (), warn)
    write_csv(sys.stdout, solution_rows(selection, best))
