"""`emo import`."""

from pathlib import Path
from typing import Annotated

import typer

from emo_runner.cli.console import say, warn


def import_runs(
    files: Annotated[
        list[Path], typer.Argument(help="CSV, text or .mat files; each set of points is a run.")
    ],
    into: Annotated[Path, typer.Option(help="The results folder.")],
    problem: Annotated[str, typer.Option(metavar="LABEL", help="The problem that they solve.")],
    solver: Annotated[str, typer.Option(metavar="LABEL", help="Their name in tables.")],
) -> None:
    """Add another tool's fronts to a results folder as runs."""
    from emo_runner.store.importing import import_fronts

    seeds, skipped = import_fronts(files, into, problem, solver)
    for name in skipped:
        warn(f"{name} was imported before; skipped")
    if seeds:
        say(
            f"imported {len(seeds)} run(s) of {solver} on {problem}, as seeds {seeds[0]} to "
            f"{seeds[-1]}"
        )
