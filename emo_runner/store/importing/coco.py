"""The archives of COCO's bi-objective logger: per instance, rows of the evaluation's number, the
objectives and perhaps the variables."""

import itertools
import re
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from emo_runner.files.columns import Role, unnamed
from emo_runner.files.number_table import read_numbers
from emo_runner.files.records import BLANKS
from emo_runner.files.source import Source
from emo_runner.store.importing import matlab
from emo_runner.store.importing.contents import Contents, Part

_COLUMNS = re.compile(r"%\s*(?:function\s+)?evaluations?\s*\|\s*(?:(\d{1,3})\s+objectives)?")
_INSTANCE = re.compile(r"%\s*instance\s*=\s*(\d+)(?:,\s*name\s*=\s*(\S+))?")
_FILE_NAME = re.compile(r"_f(\d{1,9})(?:_i\d+)?_d(\d{1,9})")


def _heading(source: Source) -> re.Match[str] | None:
    return next(filter(None, map(_COLUMNS.match, itertools.islice(source.lines(), 20))), None)


def recognises(source: Source) -> bool:
    return bool(_heading(source))


def suffixes_of(sources: Sequence[Source]) -> dict[str, str]:
    """What to add to the problem's label for each instance in these files, if there are several.
    COCO writes a file per function and dimension, or per instance too, and names it so."""
    found: dict[str, tuple[str, str]] = {}
    for source in sources:
        if not matlab.recognises(source) and recognises(source):
            named = _FILE_NAME.search(PurePath(source.name).name)
            function = f"f{int(named[1])}-d{int(named[2])}-" if named else ""
            for heading in filter(None, map(_INSTANCE.match, source.lines())):
                found[_identity(heading)] = function, f"i{heading[1]}"
    if len(found) < 2:
        return {}
    is_one_function = len({function for function, _ in found.values()}) == 1
    return {
        identity: instance if is_one_function else function + instance
        for identity, (function, instance) in found.items()
    }


def _identity(heading: re.Match[str]) -> str:
    """The name gives the function and the dimension."""
    return f"{heading[1]} ({heading[2]})" if heading[2] else heading[1]


def read(source: Source, suffixes: Mapping[str, str]) -> Contents:
    heading = _heading(source)
    if not heading or not heading[1]:
        raise source.error(
            0, "is COCO's log of an indicator; import the .adat files under archive/"
        )
    table, objectives = read_numbers(source, delimiter=BLANKS), int(heading[1])
    variables = table.layout.width - 1 - objectives
    if variables < 0:
        message = f"needs the evaluation's number and {objectives} objectives; mend it"
        raise source.error(table.layout.start, message)
    starts = {0: ""}
    for row, text in table.breaks:
        if (found := _INSTANCE.match(text)) and row < len(table.values):
            starts[row] = _identity(found)
    edges = [*starts, len(table.values)]
    parts = [
        Part(rows, suffixes.get(instance, ""), instance=instance)
        for rows, instance in zip(map(slice, edges, edges[1:]), starts.values(), strict=True)
    ]
    several = all(each.problem for each in parts)
    notes = ["each instance has a front of its own, so each becomes a problem"] if several else []
    columns = unnamed(
        (Role.BOOKKEEPING, 1), (Role.OBJECTIVE, objectives), (Role.VARIABLE, variables)
    )
    return Contents(
        "COCO's archive", columns, parts, table.numbers, suffixes=several, table=table, notes=notes
    )
