"""One log of the record, as a table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emo_ext.types import Floats, Indices
from emo_runner.models.record.log import Entries, Header, Log
from emo_runner.models.simulation import Flag


@dataclass(frozen=True)
class Answers:
    """The last for each evaluation, in order."""

    path: str
    header: Header
    numbers: Indices
    flags: Indices
    digests: Indices
    # The design, then the values.
    table: Floats
    reasons: Sequence[str]

    @classmethod
    def of(cls, log: Log) -> "Answers | None":
        log.position = log.start
        if not (parts := list(log.read())) or not log.header:
            return None
        numbers, flags, digests, words = (
            np.concatenate(each)
            for each in zip(
                *(
                    (part.numbers, part.flags, part.digests, part.base + part.starts)
                    for part in parts
                ),
                strict=True,
            )
        )
        sound = (flags & (Flag.END | Flag.EXTRA) == 0) & (words < parts[-1].void_from)
        rows = np.flatnonzero(sound)[::-1]
        rows = rows[np.unique(numbers[rows], return_index=True)[1]]
        width = len(log.header.variables) + log.header.width
        table = np.vstack([part.floats(0, width) for part in parts])
        reasons = [reason for part in parts for reason in _reasons(part)]
        return cls(log.path, log.header, numbers, flags, digests, table, reasons)[rows]

    def __getitem__(self, rows: Indices) -> "Answers":
        arrays = self.numbers[rows], self.flags[rows], self.digests[rows], self.table[rows]
        return Answers(self.path, self.header, *arrays, [self.reasons[i] for i in rows.tolist()])

    def values(self, wanted: Sequence[str]) -> Floats:
        """NaN for a name that this run did not keep."""
        names = [*self.header.model.names, None, *self.header.formulas]
        values = np.full((len(self.table), len(wanted)), np.nan)
        for place, name in enumerate(wanted):
            if name in names:
                values[:, place] = self.table[:, len(self.header.variables) + names.index(name)]
        return values

    @property
    def x(self) -> Floats:
        return self.table[:, : len(self.header.variables)]

    @property
    def violation(self) -> Floats:
        """By the constraints of its own run; NaN for a failed evaluation."""
        works = np.isfinite(self.values(self.header.objectives)).all(axis=1)
        works = (works | (self.flags & Flag.SCREENED != 0)) & np.isfinite(self.table[:, -1])
        return np.where(works, self.table[:, -1], np.nan)

    def contents(self) -> list[tuple[int, int]]:
        """Each design's digest, with the bits of its first value."""
        first = self.table[:, len(self.header.variables)].view(np.int64)
        return list(zip(self.digests.tolist(), first.tolist(), strict=True))


def _reasons(entries: Entries) -> list[str]:
    return [
        entries.reason(row) if has else "" for row, has in enumerate(entries.has_reason.tolist())
    ]
