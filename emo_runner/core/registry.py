"""Things that users name: solvers, problems and indicators."""

from collections import ChainMap
from collections.abc import Iterator
from typing import Generic, TypeVar

from emo_runner.errors import InputError, shown, suggestion

Entry = TypeVar("Entry")


class Registry(Generic[Entry]):
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._from_files: dict[str, Entry] = {}
        self._lasting: dict[str, Entry] = {}
        self._entries = ChainMap(self._from_files, self._lasting)

    def add(self, name: str, entry: Entry) -> None:
        # A user's entry has a `provider`, and gives way to its own next version.
        key, provider = name.lower(), getattr(entry, "provider", None)
        if key in self._entries and not getattr(self._entries[key], "provider", None):
            raise InputError(f"there is already a {self.kind} called {name!r}; choose another name")
        self._from_files.pop(key, None)
        (self._from_files if provider and provider.plugin else self._lasting)[key] = entry

    def forget_plugin_files(self) -> None:
        self._from_files.clear()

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
