"""The files that an experiment names, as they were when its study began."""

import glob
import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from emo_runner.errors import InputError
from emo_runner.files.source import Source


@dataclass(frozen=True)
class Snapshot:
    """They are held in memory, so that they can be hashed, checked and sent. Paths are absolute."""

    # The experiment file's folder.
    folder: Path
    files: dict[Path, Source] = field(default_factory=dict)
    # The folders that the code lies in. Python looks for modules there first,
    roots: tuple[Path, ...] = ()
    # and in these last.
    fallback: tuple[Path, ...] = ()
    # Other folders that modules came from. A mirror without the originals needs them.
    imported_from: tuple[Path, ...] = ()
    # The globs and folders among the entries of `files:`.
    open_ended: tuple[str, ...] = ()

    @classmethod
    def of_data(cls, folder: Path, entries: Sequence[str]) -> "Snapshot":
        paths: list[Path] = []
        for entry in entries:
            if not (found := list(_listed(entry, folder))):
                raise InputError(f"no file matches {folder / entry}; check the path")
            paths += found
        open_ended = [each for each in entries if not os.path.isfile(folder / each)]
        return cls(folder, open_ended=tuple(open_ended)).including(paths)

    def including(self, paths: Iterable[Path]) -> "Snapshot":
        files = dict(self.files)
        seen = set(map(os.path.realpath, files))
        for path in paths:
            if (real := os.path.realpath(path)) not in seen:
                seen.add(real)
                files[located(path)] = Source.read(path)
        return replace(self, files=files)

    @cached_property
    def digest(self) -> str:
        """It stays the same when the project is moved. It includes where the first file lies in
        the project, since copies in two folders may go on to read different files."""
        home = self.roots[0] if self.roots else self.folder
        listing = [
            (str(path.relative_to(home)) if path.is_relative_to(home) else path.name, source.digest)
            for path, source in self.files.items()
        ]
        place = [place_from(self.folder, path) for path in list(self.files)[:1]]
        return hashlib.sha256(repr([place, sorted(listing)]).encode()).hexdigest()

    def newcomers(self) -> list[Path]:
        """The files that a glob or a folder of `files:` has gained."""
        paths = (path for entry in self.open_ended for path in _listed(entry, self.folder))
        strangers = [path for path in paths if path not in self.files]
        known = set(map(os.path.realpath, self.files)) if strangers else set()
        return [path for path in strangers if os.path.realpath(path) not in known]


def place_from(folder: Path, path: Path | str) -> str:
    """Relative, if it is near enough to be moved along with the folder."""
    relative = os.path.relpath(path, folder)
    return str(path) if relative.startswith("../../../") else relative


def located(path: Path) -> Path:
    """Absolute and without `..`, but through the links that it was named by."""
    plain = Path(os.path.abspath(path))
    same = os.path.realpath(plain) == os.path.realpath(path)
    return plain if same else path.parent.resolve() / path.name


def _listed(entry: str, folder: Path) -> Iterator[Path]:
    """The files that an entry of `files:` stands for, apart from hidden ones."""
    is_pattern = glob.has_magic(entry) and not os.path.exists(folder / entry)
    names = sorted(glob.glob(entry, root_dir=folder, recursive=True)) if is_pattern else [entry]
    for name in names:
        if os.path.isdir(folder / name):
            yield from _listed(os.path.join(glob.escape(name), "*"), folder)
        elif "__pycache__" not in Path(name).parts:
            yield folder / name
