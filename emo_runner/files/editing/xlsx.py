"""Cells in an .xlsx file.

Only the rows concerned are rewritten. Whatever else the file holds is copied without being
understood, so that charts, macros, comments and the stored values of formulas all survive.
"""

import bisect
import io
import posixpath
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from xml.parsers.expat import ExpatError
from xml.sax.saxutils import escape
from zipfile import ZipFile, is_zipfile

from emo_runner.files.editing.cells import CannotKeep, Cell, Placed, numeral
from emo_runner.files.editing.elements import Element, Splice, parse, spliced, start_tag
from emo_runner.files.sheet_extent import column_number, sheet_part
from emo_runner.files.workbook import Page

_WORKBOOK = "xl/workbook.xml"
_LAST_ROW = 2**20
_REFERENCE = re.compile(r"\$?([A-Z]+)\$?(\d+)")
_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
# What XML cannot hold is written as _x000B_, and so text of that form needs an escape itself.
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f]|_(?=x[0-9A-Fa-f]{4}_)")
# The children of a workbook that the schema puts before `calcPr`.
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")
_TRUE = ("1", "true")

# By the row's number and the column's, both from 1.
Grid = dict[int, dict[int, Cell]]


class Area(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def of(cls, reference: str) -> "Area":
        corners = _REFERENCE.findall(reference)
        first, last = ((column_number(c.encode()), int(r)) for c, r in (corners[0], corners[-1]))
        return cls(*first, *last)

    def __str__(self) -> str:
        return f"{_name(self.left, self.top)}:{_name(self.right, self.bottom)}"

    def holds(self, column: int, row: int) -> bool:
        return self.left <= column <= self.right and self.top <= row <= self.bottom


def edited_workbook(
    data: bytes, page: Page, rows: Mapping[int, Placed], last: int, is_header: bool
) -> bytes:
    """`last` is the number of the last row in use. Those below it take on its formats, unless it
    `is_header`."""
    book = ZipFile(io.BytesIO(data)) if is_zipfile(io.BytesIO(data)) else None
    part = sheet_part(book, page.title) if book else ""
    if not book or part not in book.namelist():
        raise CannotKeep("only CSV and .xlsx files can be written; save it as one of these")
    if any(name.startswith("_xmlsignatures/") for name in book.namelist()):
        raise CannotKeep("its digital signature would no longer hold; remove that")
    if max(rows) > _LAST_ROW:
        raise CannotKeep("the sheet has no rows left")
    grid = {
        row: {page.indent + place + 1: cell for place, cell in cells.items()}
        for row, cells in sorted(rows.items())
    }
    try:
        changed = {part: _sheet(book.read(part), grid, last, is_header)}
        changed |= {name: _table(book.read(name), grid, last) for name in _tables(book, part)}
        if _has_formulas(book):
            changed[_WORKBOOK] = _recalculating(book.read(_WORKBOOK))
    except (ExpatError, LookupError, ValueError) as error:
        raise CannotKeep(f"its XML is unusual ({error}); save it anew") from None
    written = io.BytesIO()
    with ZipFile(written, "w") as copy:
        copy.comment = book.comment
        for entry in book.infolist():
            copy.writestr(entry, changed.get(entry.filename) or book.read(entry))
    return written.getvalue()


def _sheet(data: bytes, grid: Grid, last: int, is_header: bool) -> bytes:
    root = parse(data, {*grid, last})
    _refuse_merged_cells(root, grid)
    if any(each.attributes.get("sheet") in _TRUE for each in root.named("sheetProtection")):
        raise CannotKeep("the sheet is protected; lift that")
    (body,) = root.named("sheetData")
    rows = {int(each.attributes["r"]): each for each in body.named("row")}
    numbers = list(rows)
    # A cell that the file lacks has its column's format, but one that is written must name it.
    of_columns = _column_styles(root, {column for cells in grid.values() for column in cells})
    above = {} if is_header or last not in rows else _cells(rows[last])
    inherited = {column: style for column, each in above.items() if (style := _style(each))}
    splices = []
    for number, cells in grid.items():
        if number in rows:
            row = rows[number]
        else:
            later = bisect.bisect(numbers, number)
            place = rows[numbers[later]].start if later < len(numbers) else body.end_tag
            row = Element(f"{body.prefix}row", {"r": str(number)}, place, place, place, place)
        styles = {column: of_columns.get(column, "") for column in cells}
        if row.attributes.get("customFormat") in _TRUE:
            styles = dict.fromkeys(cells, _style(row))
        if number > last:
            styles |= inherited
        splices.append(Splice(row.start, row.stop, _row(data, row, cells, styles)))
    for each in root.named("dimension"):
        area = Area.of(each.attributes["ref"])
        right = max(area.right, *(max(cells) for cells in grid.values()))
        area = area._replace(right=right, bottom=max(area.bottom, *grid))
        splices.append(each.retagged(each.attributes | {"ref": str(area)}))
    return spliced(data, splices)


def _row(data: bytes, row: Element, cells: Mapping[int, Cell], styles: Mapping[int, str]) -> str:
    """`styles` are for the cells that it lacks."""
    number, old = int(row.attributes["r"]), _cells(row)
    if row.attributes.get("hidden") in _TRUE:
        raise CannotKeep(f"row {number} is hidden; show it")
    written = []
    for column in sorted({*old, *styles}):
        name, found = _name(column, number), old.get(column)
        if found and column not in cells:
            tag = found.retagged({"r": name} | found.attributes).text
            written.append(tag + data[found.content : found.stop].decode())
        elif found and found.named("f"):
            raise CannotKeep(f"{name} holds a formula; clear that cell")
        else:
            style = _style(found) if found else styles[column]
            written.append(_cell(row.prefix, name, style, cells.get(column, "")))
    written += [data[each.start : each.stop].decode() for each in row.named("extLst")]
    # `spans` is an optional hint of which columns are in use.
    attributes = {key: value for key, value in row.attributes.items() if key != "spans"}
    return f"{start_tag(row.name, attributes)}{''.join(written)}</{row.name}>"


def _cell(prefix: str, name: str, style: str, cell: Cell) -> str:
    attributes = {"r": name, "s": style} if style else {"r": name}
    if cell == "":
        return start_tag(f"{prefix}c", attributes, is_self_closing=True)
    if isinstance(cell, str):
        attributes["t"] = "inlineStr"
        text = escape(_TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", cell))
        content = f'<{prefix}is><{prefix}t xml:space="preserve">{text}</{prefix}t></{prefix}is>'
    else:
        content = f"<{prefix}v>{numeral(cell)}</{prefix}v>"
    return f"{start_tag(f'{prefix}c', attributes)}{content}</{prefix}c>"


def _cells(row: Element) -> dict[int, Element]:
    """By their columns. One without a name follows the one before."""
    cells, column = {}, 0
    for each in row.named("c"):
        column = Area.of(each.attributes["r"]).left if "r" in each.attributes else column + 1
        cells[column] = each
    return cells


def _style(element: Element) -> str:
    return element.attributes.get("s", "")


def _column_styles(root: Element, columns: set[int]) -> dict[int, str]:
    ranges = [each.attributes for group in root.named("cols") for each in group.children]
    return {
        column: each.get("style", "")
        for each in ranges
        for column in columns
        if int(each["min"]) <= column <= int(each["max"])
    }


def _refuse_merged_cells(root: Element, grid: Grid) -> None:
    for group in root.named("mergeCells"):
        for area in (Area.of(each.attributes["ref"]) for each in group.children):
            if any(area.holds(column, row) for row, cells in grid.items() for column in cells):
                raise CannotKeep(f"the cells {area} are merged; split them")


def _tables(book: ZipFile, sheet: str) -> Iterator[str]:
    """The files of the ranges that are formatted as tables."""
    folder, name = posixpath.split(sheet)
    links = f"{folder}/_rels/{name}.rels"
    for link in parse(book.read(links)).children if links in book.namelist() else ():
        if link.attributes["Type"].endswith("/table"):
            yield posixpath.normpath(posixpath.join(folder, link.attributes["Target"])).lstrip("/")


def _table(data: bytes, grid: Grid, last: int) -> bytes:
    """If it holds the experiments, it grows to hold the new ones, as do the charts that use it."""
    root = parse(data)
    area, bottom = Area.of(root.attributes["ref"]), max(grid)
    has_totals = root.attributes.get("totalsRowCount", "0") != "0"
    if bottom <= last or not any(area.holds(column, last) for column in grid[bottom]):
        return data
    if has_totals and bottom >= area.bottom:
        raise CannotKeep(f"its table ends in totals, in row {area.bottom}; move them above it")
    if bottom <= area.bottom:
        return data
    grown = {"ref": str(area._replace(bottom=bottom))}
    elements = [root, *root.named("autoFilter")]
    return spliced(data, [each.retagged(each.attributes | grown) for each in elements])


def _has_formulas(book: ZipFile) -> bool:
    sheets = (name for name in book.namelist() if name.startswith("xl/worksheets/"))
    return any(_FORMULA.search(book.read(name)) for name in sheets)


def _recalculating(data: bytes) -> bytes:
    """Formulas keep their stored values, so Excel must be told that those may be out of date."""
    root, request = parse(data), {"fullCalcOnLoad": "1"}
    for each in root.named("calcPr"):
        return spliced(data, [each.retagged(each.attributes | request)])
    place = root.named(*_BEFORE_CALCULATION)[-1].stop
    tag = start_tag(f"{root.prefix}calcPr", request, is_self_closing=True)
    return spliced(data, [Splice(place, place, tag)])


def _name(column: int, row: int) -> str:
    letters = ""
    while column:
        column, rest = divmod(column - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return f"{letters}{row}"
