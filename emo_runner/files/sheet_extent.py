"""How far a sheet of an .xlsx file reaches. Loading it takes memory for every cell in between."""

import re
from xml.etree import ElementTree
from zipfile import ZipFile

_STATED_RANGE = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]+)(\d+)"')
# A cell that is only formatted closes its tag at once.
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</)')
# The stated range stands within so many bytes of the start.
_HEAD = 4096


def farthest_cell(book: ZipFile, sheet: str, most_cells: int) -> str:
    """Such as `ZZ90000`, if the sheet's filled cells span more than `most_cells`; else nothing."""
    part = sheet_part(book, sheet)
    if part not in book.namelist():
        return ""
    with book.open(part) as file:
        stated = _STATED_RANGE.search(file.read(_HEAD))
    if stated and column_number(stated[1]) * int(stated[2]) <= most_cells:
        return ""
    first_rows: dict[bytes, int] = {}
    last_rows: dict[bytes, int] = {}
    for cell in _FILLED_CELL.finditer(book.read(part)):
        last_rows[cell[1]] = int(cell[2])
        first_rows.setdefault(cell[1], last_rows[cell[1]])
    if not last_rows:
        return ""
    columns = list(map(column_number, last_rows))
    height = max(last_rows.values()) - min(first_rows.values()) + 1
    if height * (max(columns) - min(columns) + 1) <= most_cells:
        return ""
    letters = max(last_rows, key=lambda each: column_number(each) * last_rows[each])
    return f"{letters.decode()}{last_rows[letters]}"


def sheet_part(book: ZipFile, sheet: str) -> str:
    """The name of its file within the workbook; empty in other formats."""
    listings = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not set(listings) <= set(book.namelist()):
        return ""
    sheets, links = (ElementTree.fromstring(book.read(each)) for each in listings)
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for entry in sheets.findall(".//{*}sheet"):
        for key, value in entry.items():
            if key.endswith("}id") and entry.get("name") == sheet:
                return "xl/" + targets.get(value, "").removeprefix("/xl/")
    return ""


def column_number(letters: bytes) -> int:
    """A is 1."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
