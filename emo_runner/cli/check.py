"""`emo check`."""

from pathlib import Path
from typing import Annotated

import typer

from emo_runner.cli.console import FAILED, show, warn


def check(
    folder: Annotated[Path, typer.Argument(help="A results folder.")],
    against: Annotated[
        Path, typer.Option(help="The baseline: a results folder or its indicators.csv.")
    ],
    alpha: Annotated[float, typer.Option(help="The chance of any false alarm.")] = 0.05,
    min_effect: Annotated[
        float, typer.Option(help="The least effect that counts, as an A12 from 0.5 to 1.")
    ] = 0.71,
    junit: Annotated[Path | None, typer.Option(help="Also write JUnit XML to this file.")] = None,
) -> None:
    """Fail if a solver got significantly worse, or its runs are missing or failed."""
    from emo_runner.analysis import regression
    from emo_runner.execution.cores import usable_cores
    from emo_runner.report.tables import regression as report
    from emo_runner.store.atomic import write_atomically

    findings = regression.check(folder, against, alpha, min_effect, usable_cores(), warn)
    show(report.findings_table(findings))
    if junit:
        write_atomically(junit, report.junit(findings))
    if any(finding.fails for finding in findings):
        raise typer.Exit(FAILED)
