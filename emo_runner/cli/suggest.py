"""`emo suggest`."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from emo_runner.cli.console import FAILED, say, show, typed, warn
from emo_runner.errors import InputError, inside


def suggest(
    file: Annotated[Path, typer.Argument(help="An experiment file with `measurements`.")],
    count: Annotated[int, typer.Option(metavar="N", help="How many experiments.")] = 4,
    fix: Annotated[
        list[str] | None, typer.Option(metavar="temp=60", help="Hold a setting for this batch.")
    ] = None,
    problem: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Which one, if the file has several.")
    ] = None,
    csv: Annotated[
        bool, typer.Option("--csv", help="Write the variables, and then the predictions.")
    ] = False,
    append: Annotated[
        bool, typer.Option("--append", help="Add them to the sheet, and create it if need be.")
    ] = False,
) -> None:
    """Propose the next experiments of a lab, with their predicted results."""
    from emo_runner.files.editing.cells import CannotKeep
    from emo_runner.files.table import write_csv
    from emo_runner.lab.cells import setting_headings, settings_of
    from emo_runner.lab.findings import Findings, rows_in_words
    from emo_runner.lab.forecast import forecast
    from emo_runner.lab.holding import Held, pairs_in
    from emo_runner.lab.loading import load_lab
    from emo_runner.lab.proposing import MAX_COUNT, propose, require_plannable, shortage
    from emo_runner.report.tables.suggestions import (
        progress_lines,
        suggestion_rows,
        suggestion_table,
    )

    if not 1 <= count <= MAX_COUNT:
        raise InputError(f"must be from 1 to {MAX_COUNT:,}", "--count")
    table, seed = load_lab(file, problem)
    lab = table.problem
    require_plannable(lab)
    with inside("--fix"):
        held = Held(lab, pairs_in(fix or (), lab))
    findings = Findings(table)
    for note in lab.model.notes:
        warn(note)
    for line in (findings.summary(), *progress_lines(findings.rounds(count))):
        say(line)
    designs = propose(findings, count, held, seed)
    if len(designs) < count:
        warn(shortage(len(designs), held))
    if not len(designs):
        raise typer.Exit(FAILED)
    settings, expected = settings_of(lab, designs), forecast(lab, findings.lessons, designs)
    if append:  # first, so that nobody starts on experiments that the sheet lacks
        table.add(settings, is_a_round=True)
        try:
            table.save()
        except CannotKeep as reason:
            options = [f"--count {count}", *(f"--fix {shlex.quote(each)}" for each in fix or ())]
            options += [f"--problem {shlex.quote(problem)}"] if problem else []
            separate = f"emo suggest {typed(file)} {' '.join(options)} --csv > next.csv"
            message = f"is unchanged, since {reason}. Or write a separate file: {separate}"
            raise InputError(message, file=table.name) from None
    if csv:
        write_csv(sys.stdout, suggestion_rows(setting_headings(lab), settings, expected))
    else:
        show(suggestion_table(lab.label, settings, expected))
    if append:
        rows = rows_in_words([row.place for row in table.rows[-len(designs) :]])
        say(f"added {rows} to {table.name}; enter the results there")
    elif not csv:
        say(f"--append adds them to {table.name}")
