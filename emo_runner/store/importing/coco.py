"""The archives of COCO's bi-objective logger: per instance, rows of the evaluation's number, the
objectives and perhaps the variables."""

import itertools
import re

from emo_runner.files.columns import Role, unnamed
from emo_runner.files.layout import BLANKS
from emo_runner.files.sheet import Sheet
from emo_runner.files.source import Source
from emo_runner.store.importing.contents import Contents, Part

_COLUMNS = re.compile(r"%\s*(?:function\s+)?evaluations?\s*\|\s*(?:(\d{1,3})\s+objectives)?")
_INSTANCE = re.compile(r"%\s*instance\s*=\s*(\d+)")


def _heading(source: Source) -> re.Match[str] | None:
    return next(filter(None, map(_COLUMNS.match, itertools.islice(source.lines(), 20))), None)


def recognises(source: Source) -> bool:
    return bool(_heading(source))


def read(source: Source) -> Contents:
    heading = _heading(source)
    if not heading or not heading[1]:
        raise source.error(
            0, "is COCO's log of an indicator; import the .adat files under archive/"
        )
    sheet, objectives = Sheet.read(source, lambda _: False, BLANKS), int(heading[1])
    variables = sheet.layout.width - 1 - objectives
    if variables < 0:
        message = f"needs the evaluation's number and {objectives} objectives; mend it"
        raise source.error(sheet.layout.start, message)
    starts = {row: found[1] for row, text in sheet.breaks if (found := _INSTANCE.match(text))}
    starts = {0: ""} | {row: name for row, name in starts.items() if row < len(sheet.values)}
    several = len(set(starts.values())) > 1
    edges = [*starts, len(sheet.values)]
    parts = [
        Part(rows, f"i{name}" * several)
        for rows, name in zip(map(slice, edges, edges[1:]), starts.values(), strict=True)
    ]
    notes = ["each instance has a front of its own, so each becomes a problem"] * several
    columns = unnamed(
        (Role.BOOKKEEPING, 1), (Role.OBJECTIVE, objectives), (Role.VARIABLE, variables)
    )
    return Contents("COCO's archive", columns, parts, sheet.numbers, suffixes=several, notes=notes)
