"""`{row: pumps.csv}`: one row of a catalogue. Its column holds the row's number, from 0."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from pydantic import Field

from emo_ext.types import Floats
from emo_ext.variation.neighbours import RowVariation
from emo_runner.core.catalogue import Catalogue, CatalogueFile, packed, unpacked
from emo_runner.core.parameters import Operators
from emo_runner.core.settings import Settings
from emo_runner.core.variables.base import (
    Cells,
    Column,
    Count,
    Identity,
    Variable,
    kind,
)
from emo_runner.core.variables.labels import labelled, place_among
from emo_runner.errors import InputError, shown
from emo_runner.files.outcomes import is_blank

# A number in a user's table may miss the catalogue's by this share, since programs round.
_NEAR = 1e-9


class _Declaration(Settings):
    row: CatalogueFile = Field(description="a table's file, or a list of its rows")
    count: Count | None = None


@kind
@dataclass(frozen=True)
class Row(Variable):
    keyword = "row"
    usage = "{row: catalogue.csv}"
    declaration = _Declaration
    dtype = object
    is_composite = True

    table: str = field(default="", repr=False)

    @classmethod
    def parse(cls, name: str, given: _Declaration) -> Self:
        table = packed(given.row)
        return cls(name, low=0, high=unpacked(table).size - 1, count=given.count, table=table)

    @property
    def catalogue(self) -> Catalogue:
        return unpacked(self.table)

    def identity(self) -> Identity:
        return replace(super().identity(), choices=(self.catalogue.digest,))

    def require_options(self, block: Floats) -> None:
        wrong = block[(block < 0) | (block > self.high)]
        if wrong.size:
            raise InputError(
                f"{self.name} holds the number of a catalogue's row, from 0 to {self.high:g}, not "
                f"{wrong[0]:g}; or give the design by name"
            )

    def values(self, block: Floats) -> Any:
        rows = super().values(block)
        return {name: self.catalogue.array(name)[rows] for name in self.catalogue.columns}

    def each_value(self, block: Floats) -> list[Any]:
        row = self.catalogue.row
        if self.count:
            return [list(map(row, rows)) for rows in block.astype(int).tolist()]
        return list(map(row, block[:, 0].astype(int).tolist()))

    @property
    def words(self) -> tuple[str, ...]:
        return words_of(self.catalogue)

    def numbers(self, columns: Floats) -> Floats:
        return numbers_of(self.catalogue, columns)

    def printed(self, block: Floats) -> list[Column]:
        catalogue, found = self.catalogue, []
        for heading, column in zip(self.columns, block.T, strict=True):
            found.append(labelled(heading, _at(self.numbers, column), self.words))
            for name in catalogue.columns:
                values, words = catalogue.coded(name)
                cells = _at(lambda rows, values=values: values[rows.astype(int)], column)
                printed = labelled(f"{heading}.{name}", cells, words)
                found.append(printed._replace(is_repeat=name == catalogue.key))
        return found

    def read(self, cells: Cells) -> Floats:
        return np.array([self._row_in(cells, heading) for heading in self.columns], float)

    def _row_in(self, cells: Cells, heading: str) -> int:
        """By its name. Else by its cells, since a number means another row once rows are added."""
        catalogue, text = self.catalogue, cells.text(heading)
        if catalogue.key and (name := text or cells.text(f"{heading}.{catalogue.key}")):
            return place_among(catalogue.labels, name, heading)
        fits, given = np.ones(catalogue.size, bool), []
        for name in catalogue.columns:
            values, words = catalogue.coded(name)
            cell = cells.text(f"{heading}.{name}")
            if not cell or (not words and is_blank(cell)):
                continue
            given.append(f"{name} {shown(cell)}")
            if words:
                fits &= values == (words.index(cell) if cell in words else -1)
            else:
                fits &= np.isclose(values, cells.number(f"{heading}.{name}"), _NEAR, 0)
        rows = np.flatnonzero(fits).tolist()
        if given and len(rows) == 1:
            return int(rows[0])
        if text and (row := place_among(catalogue.labels, text, heading)) in rows:
            return row
        if not given:
            raise InputError(f"{heading} has no value; give one")
        found = f"{len(rows):,} rows" if rows else "no row"
        raise InputError(f"{heading} has {found} with {', '.join(given)}; name exactly one")

    def variation(self, operators: Operators, mutation_rate: float) -> RowVariation:
        return RowVariation(self.width, self.catalogue.neighbours, mutation_rate)

    def descriptors(self, block: Floats) -> tuple[Floats, Sequence[bool]]:
        features, unordered = self.catalogue.features
        described = features[block.astype(int)].reshape(len(block), self.width * len(unordered))
        if self.catalogue.has_twins:  # which a model may still tell apart
            return np.hstack([described, block]), [*unordered * self.width, *[True] * self.width]
        return described, unordered * self.width


def words_of(catalogue: Catalogue) -> tuple[str, ...]:
    """The rows' names, if they are words."""
    return catalogue.coded(catalogue.key)[1] if catalogue.key else ()


def numbers_of(catalogue: Catalogue, rows: Floats) -> Floats:
    """What formulas take these rows for: the numbers that name them, or else their places."""
    return catalogue.coded(catalogue.key)[0][rows.astype(int)] if catalogue.key else rows


def _at(look_up: Any, rows: Floats) -> Floats:
    """NaN where the variable is absent."""
    return np.where(np.isnan(rows), np.nan, look_up(np.nan_to_num(rows)))
