"""All logs of one model, as one run sees and adds to them.

They lie in numbered series. Only the last is reused, and --force begins a new one.
"""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import Self

import numpy as np

from emo_ext.entries import Lookup, digests
from emo_ext.types import Floats, Indices
from emo_runner.core.claims import Claims
from emo_runner.errors import unwritable
from emo_runner.models.record.log import Entries, Entry, Header, Log, Writer, logs_in
from emo_runner.models.simulation import Block, Flag, OutOfStep, Request

# A place is a log's number above so many bits for the word within it.
_WORD_BITS = 40
_NO_ANSWER = Flag.END | Flag.EXTRA
_NOT_REUSABLE = _NO_ANSWER | Flag.UNPAID | Flag.WHOLE_CALL


def series_of(model: Path) -> list[Path]:
    """The oldest first. The last one may not exist yet."""
    with suppress(FileNotFoundError):
        if numbers := [
            int(name) for name in os.listdir(model) if name.isascii() and name.isdigit()
        ]:
            return [model / str(number) for number in sorted(numbers)]
    return [model / "1"]


def begin_series(model: Path) -> None:
    last = series_of(model)[-1]
    if logs_in(last):
        _make(model / str(int(last.name) + 1))


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error) from None


@dataclass
class _Source:
    log: Log
    number: int
    own: bool
    # Where its values for this run lie; None until that is known, and empty if some are missing.
    columns: Indices | None = None
    # Until a run has had a success, its failures more likely come from the set-up than the designs.
    proven: bool = False
    void: bool = False


class Record:
    """Unless `shared`, it only reads the earlier tries at its own run."""

    def __init__(self, model: Path, run: str, header: Header, shared: bool) -> None:
        self._folder, self._run, self._header = series_of(model)[-1], run, header
        self._shared, self._members = shared, -1
        self._sources: list[_Source] = []
        self._growing: list[_Source] = []
        self._by_design, self._by_number = Lookup(), Lookup()
        # The flags of all that was read or written, and what this run's earlier tries paid.
        self.flags = self.paid_earlier = 0
        self.resumed = self._trusted = False
        _make(self._folder)
        self.claims = Claims(self._folder)
        try:
            self.refresh()
            attempt = 1 + max((each.log.attempt for each in self._sources if each.own), default=0)
            self._writer = Writer(self._folder, run, attempt, header)
        except BaseException:
            self.claims.close()
            raise
        self._own = _Source(
            self._writer.log, len(self._sources), True, np.arange(header.model.width)
        )
        self._sources.append(self._own)
        self._trusted = True
        self.claims.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: TracebackType | None) -> None:
        self.claims.close()
        self._writer.close(self._trusted and not isinstance(error, OutOfStep))

    def distrust(self) -> None:
        self._trusted = False

    def refresh(self) -> None:
        """Take in what other processes have added."""
        if (members := self.claims.members()) != self._members:
            self._members, known = members, {each.log.path for each in self._sources}
            for log in logs_in(self._folder):
                if log.path not in known and (self._shared or log.run == self._run):
                    self._sources.append(_Source(log, len(self._sources), log.run == self._run))
                    self._growing.append(self._sources[-1])
        for source in [each for each in self._growing if each.log.grown()]:
            self._take_in(source)

    def has(self, digest: int) -> bool:
        return self._by_design.get(digest) >= 0

    def find(self, digest: int, design: Floats) -> Entry | None:
        """What the model once gave for the design, laid out for this run."""
        return self._entry(self._by_design.get(digest), design)

    def replay(self, number: int, design: Floats) -> Entry | None:
        """What an earlier try at this run had for this evaluation, be it noise or a crash."""
        return self._entry(self._by_number.get(number), design)

    def append(self, request: Request, block: Block) -> None:
        words = self._writer.append(request, block)
        self.flags |= block.flags
        if self._shared and not block.flags & _NOT_REUSABLE:
            x = request.x if len(block.rows) == len(request.x) == 1 else request.x[block.rows]
            for digest, word in zip(digests(x), words, strict=True):
                self._by_design.put(digest, self._own.number << _WORD_BITS | word)

    def _take_in(self, source: _Source) -> None:
        log = source.log
        if not source.proven:
            source.proven = any(map(_has_success, log.read()))
            log.position = log.start
        for entries in log.read():
            self._index(source, entries)

    def _index(self, source: _Source, entries: Entries) -> None:
        flags, places = entries.flags, (source.number << _WORD_BITS | entries.base) + entries.starts
        seen = int(np.bitwise_or.reduce(flags))
        if seen & Flag.END and source in self._growing:
            self._growing.remove(source)
        source.void |= bool(seen & Flag.VOID)
        self.flags |= 0 if source.void else seen
        if source.own:
            self.paid_earlier += int((flags & (Flag.UNPAID | Flag.END) == 0).sum())
        if source.columns is None:
            source.columns = self._columns_in(entries.header)
        if not (source.proven and len(source.columns)):
            return
        reusable = flags & _NOT_REUSABLE == 0
        if source.own:
            answers, self.resumed = flags & (_NO_ANSWER | Flag.SCREENED) == 0, True
            self._by_number.update(entries.numbers[answers], places[answers])
        elif seen & Flag.CRASHED:
            reusable &= ~(entries.has_reason & (flags & Flag.CRASHED != 0))
        self._by_design.update(entries.digests[reusable], places[reusable])

    def _columns_in(self, header: Header) -> Indices:
        theirs, ours = header.model, self._header.model
        if theirs == ours:
            return np.arange(ours.width)
        places = {name: i for i, name in enumerate(theirs.names)}
        found = [*map(places.get, ours.names), theirs.width - 1]
        return np.array([] if None in found else found, np.intp)

    def _entry(self, place: int, design: Floats) -> Entry | None:
        if place < 0:
            return None
        source = self._sources[place >> _WORD_BITS]
        entry = None if source.void else source.log.entry(place & (1 << _WORD_BITS) - 1)
        if entry is None or entry.design.tolist() != design.tolist():
            return None
        assert source.log.header
        values = entry.values[source.columns]
        if source.log.header.constraints != self._header.constraints:
            known = not np.isnan(values[-1])
            if np.isnan(self._header.model.summed(values[None])[0, -1]) and known:
                return None  # it came from format 1, which kept only the sum
        return entry._replace(values=values)


def _has_success(entries: Entries) -> bool:
    header = entries.header
    objectives = entries.floats(len(header.variables), len(header.objectives))
    violation = entries.floats(len(header.variables) + header.model.width - 1, 1)
    works = np.isfinite(objectives).all(axis=1) & np.isfinite(violation[:, 0])
    return bool((works & (entries.flags & Flag.GIVEN == 0)).any())
