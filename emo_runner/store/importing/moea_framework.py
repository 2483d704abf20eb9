"""The MOEA Framework's result files: entries that end in #, of variables, objectives and
constraints. Borg writes the same without a header."""

import itertools
import re
from functools import partial

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import shown
from emo_runner.files.columns import Column, Role, unnamed
from emo_runner.files.layout import BLANKS
from emo_runner.files.moea_header import MoeaHeader
from emo_runner.files.sheet import Sheet
from emo_runner.files.source import Source
from emo_runner.store.importing.contents import Contents, Part, Rows

_EVALUATIONS = re.compile(r"//\s*NFE\s*=\s*(\d{1,18})")
_CONSTRAINT = re.compile(r"(?:[\w.]*\.)?(\w+)(?:\((.*)\))?")
_PRECISION = 1e-10


def recognises(source: Source) -> bool:
    first = itertools.islice(source.lines(), 20)
    return bool(MoeaHeader.of(source)) or any(map(_EVALUATIONS.match, first))


def read(source: Source) -> Contents:
    header, sheet = MoeaHeader.of(source), Sheet.read(source, lambda _: False, BLANKS)
    entries, notes = _entries(sheet), list(sheet.notes)
    # While the count of evaluations rises, the entries are stages of one run.
    last = [
        rows
        for (rows, count), (_, following) in itertools.pairwise([*entries, (slice(0), None)])
        if count is None or following is None or following <= count
    ]
    if len(last) < len(entries):
        notes.append(
            f"{len(entries) - len(last)} entries are earlier stages of a run, and are left out"
        )
    parts, width = (
        [Part(rows, header.problem if header else "") for rows in last],
        sheet.layout.width,
    )
    if header is None:
        objection = "no header says which columns are variables" * (width > 2)
        return Contents(
            "Borg",
            unnamed((Role.OBJECTIVE, width)),
            parts,
            sheet.numbers,
            objection=objection,
            notes=notes,
        )
    columns = header.columns(source, width)
    objectives = [each.place for each in columns if each.role == Role.OBJECTIVE]
    maximized = [place for i, place in enumerate(objectives) if i in header.maximized()]
    return Contents(
        "MOEA Framework",
        columns,
        parts,
        sheet.numbers,
        partial(_violations, sheet, header),
        maximized=maximized if ("objective", 1) in header.definitions else None,
        notes=notes,
    )


def _entries(sheet: Sheet) -> list[tuple[slice, int | None]]:
    """Each with its count of evaluations. One without rows is a run with no feasible solution."""
    entries: list[tuple[slice, int | None]] = []
    start, count, begun = 0, None, False
    for row, text in sheet.breaks:
        if text.startswith("//"):
            count, begun = int(found[1]) if (found := _EVALUATIONS.match(text)) else count, True
        elif text.startswith("#") and (begun or row > start):
            entries.append((slice(start, row), count))
            start, count, begun = row, None, False
    if start < len(sheet.values) and entries:
        message = "this entry does not end in #, so it may be cut short; remove it, or add the #"
        raise sheet.source.error(int(sheet.lines[start]), message)
    return entries or [(slice(None), count)]


def _violations(sheet: Sheet, header: MoeaHeader, columns: list[Column], rows: Rows) -> Floats:
    total = np.zeros(len(sheet.lines[rows]))
    for number, each in enumerate((c for c in columns if c.role == Role.CONSTRAINT), 1):
        definition = header.definitions.get(("constraint", number), "Equal(0)")
        try:
            total += _excess(definition, sheet.numbers(rows, [each.place])[:, 0])
        except LookupError:
            message = (
                f"the constraint {shown(definition)} is not known; save only feasible solutions, "
                "without constraints"
            )
            raise sheet.source.error(1, message) from None
    return total


def _excess(definition: str, values: Floats) -> Floats:
    found = _CONSTRAINT.fullmatch(definition.replace(" ", ""))
    texts = (
        re.findall(r"(?:^|,)([-+]?[\d.]+(?:[eE][-+]?\d+)?)(?=,|$)", found[2] or "") if found else []
    )
    first, second = [*map(float, texts), 0.0, 0.0][:2]
    excess = {
        "LessThan": values - first,
        "LessThanOrEqual": values - first,
        "GreaterThan": first - values,
        "GreaterThanOrEqual": first - values,
        "Equal": abs(values - first) - second,
        "NotEqual": 1.0 * (values == first),
        "Between": np.maximum(first - values, values - second),
        "Outside": np.minimum(values - first, second - values),
    }[found[1] if found else ""]
    return np.where(excess > _PRECISION, excess, 0)
