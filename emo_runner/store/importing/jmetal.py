"""jMetal and jMetalPy: a run's objectives are in FUN0.csv or FUN.0.tsv, its variables in VAR0."""

import re
from dataclasses import replace
from pathlib import PurePath

from emo_runner.files.number_table import NumberTable
from emo_runner.files.source import Source
from emo_runner.store.importing import plain
from emo_runner.store.importing.contents import Contents

_NAME = re.compile(r"((?:BEST|MEDIAN)_.+_)?(FUN|VAR)(?![A-Za-z])")


def _named(source: Source) -> re.Match[str] | None:
    return _NAME.match(PurePath(source.name).name)


def recognises(source: Source) -> bool:
    return bool(_named(source))


def repeats_a_run(source: Source) -> bool:
    """An experiment also copies its best and its median run."""
    return bool((name := _named(source)) and name[1])


def read(table: NumberTable) -> Contents:
    contents, name = replace(plain.read(table), kind="jMetal"), _named(table.source)
    if name and name[2] == "VAR":
        return replace(
            contents, objection="jMetal's VAR files hold variables, and its FUN files objectives"
        )
    return contents
