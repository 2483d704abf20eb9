"""Users' files as they were when a study began, so that they can be hashed, checked and sent."""

import hashlib
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from emo_runner.errors import InputError
from emo_runner.files.source import Source
from emo_runner.models.snapshot.data import is_open_ended, listed
from emo_runner.models.snapshot.former import Former, former_files
from emo_runner.models.snapshot.walk import Walk, located


@dataclass(frozen=True)
class Snapshot:
    """All paths are absolute. The folders are those of a `Walk`."""

    folder: Path
    files: dict[Path, Source] = field(default_factory=dict)
    roots: tuple[Path, ...] = ()
    inherited: tuple[Path, ...] = ()
    fallback: tuple[Path, ...] = ()
    added: tuple[Path, ...] = ()
    # Files that were named by an absolute path, for which a copy elsewhere cannot stand in.
    absolute: frozenset[Path] = frozenset()
    # The globs and folders among the entries of `files:`.
    open_ended: tuple[str, ...] = ()
    # The file that is run first, if another one imports it and so could be that file as well.
    start: Path | None = None
    former: Former = field(default_factory=Former)

    @classmethod
    def take(
        cls, walk: Walk, named: Sequence[Path], former: Iterable[Path] | None = None
    ) -> "Snapshot":
        """The `named` files and all that they lead to. Version 0.1 started from `former`."""
        before = former_files(named if former is None else former)
        known = {os.path.realpath(path): source for path, source in before.items()}
        for path in named:
            walk.include(path, known.get(os.path.realpath(path)))
        walk.finish()
        for path, source in before.items():
            if path.suffix == ".py":  # it took whole packages, and equal files give an equal key
                walk.include(path, source)
        return cls(walk.folder, former=Former.of(before)).after(walk)

    @classmethod
    def of_data(cls, folder: Path, entries: Sequence[str]) -> "Snapshot":
        names: list[Path] = []
        for entry in entries:
            if not (found := list(listed(entry, folder))):
                raise InputError(f"no file matches {folder / entry}; check the path")
            names += found
        paths = [folder / name for name in names]
        modules = [located(path).parent for path in paths if path.suffix == ".py"]
        return replace(
            cls.take(Walk(folder, dict.fromkeys(modules), [folder], surveyed=False), paths),
            absolute=frozenset(map(located, filter(Path.is_absolute, names))),
            open_ended=tuple(entry for entry in entries if is_open_ended(entry, folder)),
        )

    def including(self, paths: Iterable[Path], added: Iterable[Path]) -> "Snapshot":
        """With the files and search folders that running the code brought to light."""
        walk = Walk(self.folder, self.roots, self.fallback)
        walk.inherited += self.inherited
        walk.added += self.added
        for folder in added:
            walk.search_also(folder)
        for path, source in self.files.items():
            walk.include(path, source)
        for path in paths:
            walk.include_if_users(path)
        return self.after(walk)

    def after(self, walk: Walk) -> "Snapshot":
        walk.finish()
        return replace(
            self,
            files=walk.files,
            roots=tuple(walk.roots),
            inherited=tuple(walk.inherited),
            fallback=tuple(walk.fallback),
            added=tuple(walk.added),
            start=self.start or next((p for p in list(walk.files)[:1] if p in walk.imported), None),
        )

    @cached_property
    def digest(self) -> str:
        """It does not depend on where the project lies."""
        distinct_names = len({path.name for path in self.files}) == len(self.files)
        same_files = set(map(os.path.realpath, self.files)) == self.former.paths
        if same_files and distinct_names and not self.start:
            return self.former.digest
        home = self.roots[0] if self.roots else self.folder
        inside = [path for path in sorted(self.files) if path.is_relative_to(home)]
        outside = [path for path in sorted(self.files) if not path.is_relative_to(home)]
        listing = [
            (
                str(path.relative_to(home)) if path in inside else path.name,
                path == self.start,
                self.files[path].digest,
            )
            for path in inside + outside
        ]
        return hashlib.sha256(repr(listing).encode()).hexdigest()

    def last_edit_unseen_formerly(self) -> float:
        """When a file that version 0.1 left out of its keys was last written; 0 if none is."""
        times = [0.0]
        for path in self.files:
            if os.path.realpath(path) not in self.former.paths:
                with suppress(OSError):
                    times.append(path.stat().st_mtime)
        return max(times)
