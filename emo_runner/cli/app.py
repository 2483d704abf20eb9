"""The `emo` command."""

from typing import Annotated

import typer

from emo_runner.cli import (
    check,
    explore,
    export,
    importing,
    init,
    listing,
    pick,
    run,
    schema,
    stats,
)
from emo_runner.cli.console import guarded
from emo_runner.core.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"emo {VERSION}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Run and compare evolutionary multi-objective optimisers."""


app.command("run")(guarded(run.run))
app.command("pick")(guarded(pick.pick))
app.command("explore")(guarded(explore.explore))
app.command("stats")(guarded(stats.stats))
app.command("export")(guarded(export.export))
app.command("check")(guarded(check.check))
app.command("import")(guarded(importing.import_runs))
app.command("list")(guarded(listing.list_things))
app.command("init")(guarded(init.init))
app.command("schema")(guarded(schema.schema))
