"""Things that users name: solvers, problems and indicators."""

from collections.abc import Iterator
from typing import Generic, TypeVar

from emo_runner.errors import InputError, shown, suggestion

Entry = TypeVar("Entry")


class Registry(Generic[Entry]):
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._entries: dict[str, Entry] = {}

    def add(self, name: str, entry: Entry) -> None:
        # A plug-in's entry has `code`, and gives way to its own next version.
        if name.lower() in self._entries and not getattr(self._entries[name.lower()], "code", ""):
            raise InputError(f"there is already a {self.kind} called {name!r}; choose another name")
        self._entries[name.lower()] = entry

    def __getitem__(self, name: str) -> Entry:
        key = name.strip().lower()
        if key not in self._entries:
            hint = suggestion(name, self._entries)
            raise InputError(
                f"unknown {self.kind} {shown(name)}; {hint} (`emo list {self.kind}s` shows all)"
            )
        return self._entries[key]

    def __contains__(self, name: str) -> bool:
        return name.strip().lower() in self._entries

    def __iter__(self) -> Iterator[Entry]:
        return iter(self._entries.values())
