"""The MOEA Framework's result files: entries that end in #, of variables, objectives and
constraints. Borg writes the same without a header."""

import itertools
import re
from functools import partial

from emo_runner.errors import InputError
from emo_runner.files.columns import Role, unnamed
from emo_runner.files.moea_header import MoeaHeader
from emo_runner.files.number_table import NumberTable, read_numbers
from emo_runner.files.records import BLANKS
from emo_runner.files.source import Source
from emo_runner.store.importing.contents import Contents, Part
from emo_runner.store.importing.request import Entries

_EVALUATIONS = re.compile(r"//\s*NFE\s*=\s*(\d{1,18})")
# A run's second stage has twice the evaluations of its first, less what a generation overshoots.
_LEAST_GROWTH = 1.5

# Its rows, and its count of evaluations.
_Entry = tuple[slice, int | None]


def recognises(source: Source) -> bool:
    first = itertools.islice(source.lines(), 20)
    return bool(MoeaHeader.of(source)) or any(map(_EVALUATIONS.match, first))


def read(source: Source, meaning: Entries | None) -> Contents:
    header, table = MoeaHeader.of(source), read_numbers(source, delimiter=BLANKS)
    entries, notes, width = _entries(table), list(table.notes), table.layout.width
    runs = _runs(entries, meaning)
    if earlier := len(entries) - len(runs):
        notes.append(
            f"{earlier} entries are earlier stages of a run, and are left out; if each is a run, "
            "give --entries runs"
        )
    parts = [Part(stages[-1][0], header.problem if header else "") for stages in runs]
    if header is None:
        objection = "no header says which columns are variables" if width > 2 else ""
        columns = unnamed((Role.OBJECTIVE, width))
        return Contents("Borg", columns, parts, table.numbers, objection=objection, notes=notes)
    columns, directions = header.columns(source, width), header.maximized()
    objectives = [each.place for each in columns if each.role == Role.OBJECTIVE]
    return Contents(
        "MOEA Framework",
        columns,
        parts,
        table.numbers,
        partial(header.violations, table),
        maximized=list(itertools.compress(objectives, directions)) if directions else None,
        hides_directions=not directions and ("objective", 1) in header.definitions,
        table=table,
        notes=notes,
    )


def _runs(entries: list[_Entry], meaning: Entries | None) -> list[list[_Entry]]:
    """The count of evaluations rises through the stages of one run. But it may also rise from the
    end of one run to the end of the next, since a run overshoots its budget."""
    if meaning == "runs":
        return [[entry] for entry in entries]
    runs = [[entries[0]]]
    for (_, before), (rows, count) in itertools.pairwise(entries):
        if before is None or count is None or count == before:
            goes_on = meaning == "stages"
        else:
            goes_on = count > before
        if goes_on:
            runs[-1].append((rows, count))
        else:
            runs.append([(rows, count)])
    if meaning is None and len(runs) < len(entries) and not all(map(_is_clearly_staged, runs)):
        counts = ", ".join(str(count) for _, count in entries[:5])
        raise InputError(
            f"its entries, whose NFE begin {counts}, may be whole runs or stages of a run; give "
            "--entries runs or --entries stages"
        )
    return runs


def _is_clearly_staged(stages: list[_Entry]) -> bool:
    (_, first), (_, last) = stages[0], stages[-1]
    return first is not None and last is not None and last > _LEAST_GROWTH * first


def _entries(table: NumberTable) -> list[_Entry]:
    """Each with its count of evaluations. One without rows is a run with no feasible solution."""
    entries: list[_Entry] = []
    start, count, begun = 0, None, False
    for row, text in table.breaks:
        if text.startswith("//"):
            count, begun = int(found[1]) if (found := _EVALUATIONS.match(text)) else count, True
        elif text.startswith("#") and (begun or row > start):
            entries.append((slice(start, row), count))
            start, count, begun = row, None, False
    if start < len(table.values) and entries:
        message = "this entry does not end in #, so it may be cut short; remove it, or add the #"
        raise table.source.error(int(table.lines[start]), message)
    return entries or [(slice(None), count)]
