"""Rows of objectives without a header. Blank lines or comments separate the runs."""

from emo_runner.files.number_table import NumberTable
from emo_runner.files.points import columns_of, counts_rows
from emo_runner.store.importing.contents import Contents, Part


def read(table: NumberTable) -> Contents:
    parts = list(map(Part, table.sets()))
    if len(parts) > 1 and all(len(table.lines[each.rows]) == 1 for each in parts):
        parts, notes = [Part(slice(None))], ["a blank line follows every row, so all are one run"]
    else:
        notes = []
    indexed = table.layout.width > 2 and counts_rows(table.values[parts[0].rows])
    return Contents(
        "plain sets of points",
        columns_of(table),
        parts,
        table.numbers,
        objection="its first column counts the rows, so it may be no objective" if indexed else "",
        notes=table.notes + notes,
    )
