"""Things that users name: solvers, problems and indicators."""

import fnmatch
import re
from collections import ChainMap
from collections.abc import Iterator
from typing import Generic, TypeVar

from emo_runner.errors import InputError, shown, suggestion

Entry = TypeVar("Entry")


def natural_order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name)


class Registry(Generic[Entry]):
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._from_files: dict[str, Entry] = {}
        self._lasting: dict[str, Entry] = {}
        self.built_in: dict[str, Entry] = {}
        # What a key of an entry stands for, in place of a name.
        self.unlisted: dict[str, Entry] = {}
        self._entries = ChainMap(self._from_files, self._lasting, self.built_in)

    def add(self, name: str, entry: Entry) -> None:
        """A user's entry has a `provider`. It hides a built-in one of its name, and gives way to
        its own next version."""
        key, provider = name.lower(), getattr(entry, "provider", None)
        if key in self.built_in and not provider:
            raise ValueError(f"two built-in {self.kind}s are called {name!r}")
        self._from_files.pop(key, None)
        if not provider:
            self.built_in[key] = entry
        elif provider.plugin:
            self._from_files[key] = entry
        else:
            self._lasting[key] = entry

    def matching(self, pattern: str) -> list[str]:
        """The names that a glob matches, with mw2 before mw10."""
        return sorted(fnmatch.filter(self._entries, pattern.strip().lower()), key=natural_order)

    def forget_plugin_files(self) -> None:
        self._from_files.clear()

    def __getitem__(self, name: str) -> Entry:
        key = name.strip().lower()
        if key in self.unlisted:
            return self.unlisted[key]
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
