"""Following imports and commands from file to file."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from emo_runner.errors import InputError
from emo_runner.files.source import Source
from emo_runner.models.libraries import is_library
from emo_runner.models.snapshot.python_text import Import, PythonText
from emo_runner.models.snapshot.script_text import (
    SUFFIXES,
    named_code,
    named_folders,
    named_modules,
)

_LONGEST_SCRIPT = 2**20


def located(path: Path) -> Path:
    """Absolute and without `..`, but through the links that it was named by."""
    plain = Path(os.path.abspath(path))
    same = os.path.realpath(plain) == os.path.realpath(path)
    return plain if same else path.parent.resolve() / path.name


def module_files(name: str, folders: Sequence[Path]) -> Iterator[Path]:
    """The files that importing a dotted name from these folders runs, by Python's rules."""
    part, _, rest = name.partition(".")
    portions = []
    for folder in folders:
        if part == "*":
            yield from sorted(filter(Path.is_file, folder.glob("*.py")))
        elif os.path.isfile(package := folder / part / "__init__.py"):
            yield package
            portions = [package.parent]
            break
        elif module := _module_in(folder, part):
            yield module
            return
        elif os.path.isdir(folder / part):
            portions.append(folder / part)
    if rest and portions:
        yield from module_files(rest, portions)


def _module_in(folder: Path, name: str) -> Path | None:
    paths = (folder / (name + suffix) for suffix in (*EXTENSION_SUFFIXES, ".py"))
    return next(filter(os.path.isfile, paths), None)


def importable_from(top: str) -> list[Path] | None:
    """The folders from which this interpreter would import a top-level name; None if it cannot."""
    for finder in sys.meta_path:
        with suppress(Exception):
            if spec := finder.find_spec(top, None):
                places = spec.submodule_search_locations or [str(spec.origin)] * spec.has_location
                return [Path(os.path.abspath(place)).parent for place in places]
    return None


class Walk:
    """Errs towards too many files: one too many costs a rerun, one too few a wrong result.

    Modules are looked for in `roots`, then as this interpreter would, then in `fallback`.
    """

    def __init__(
        self,
        folder: Path,
        roots: Iterable[Path],
        fallback: Iterable[Path] = (),
        surveyed: bool = True,
    ) -> None:
        self._surveyed = surveyed
        self.folder, self.roots, self.fallback = folder, list(roots), list(fallback)
        self.files: dict[Path, Source] = {}
        # Folders of this interpreter's search path that hold some of the files.
        self.inherited: list[Path] = []
        # Folders that the code itself adds to the search path.
        self.added: list[Path] = []
        self.imported: set[Path] = set()
        self._names: dict[str, None] = {}
        self._seen: set[str] = set()
        self._unread: list[Path] = []

    def include(self, path: Path, source: Source | None = None) -> None:
        if (real := os.path.realpath(path)) not in self._seen:
            self.files[located(path)] = source or Source.read(path)
            self._seen.add(real)
            self._unread.append(located(path))

    def include_if_users(self, path: Path) -> None:
        if not is_library(path):
            with suppress(InputError):  # if it is needed, loading will say what is wrong
                self.include(path)

    def search_also(self, folder: Path) -> None:
        if os.path.isdir(folder) and located(folder) not in self.added:
            self.added.append(located(folder))

    def follow_command(self, text: str, beside: Path, written: Iterable[str] = ()) -> None:
        folders = named_folders(text, [beside, self.folder])
        for folder in folders:
            self.search_also(folder)
        for path in named_code(text, [beside, self.folder, *folders], set(written)):
            self.search_also(path.parent)
            self.include_if_users(path)
        for name in named_modules(text):
            self.search_also(self.folder)
            self._names[f"{name}.__main__"] = None

    def finish(self) -> None:
        resolved: set[tuple[str, int]] = set()
        while True:
            while self._unread:
                self._read(self._unread.pop(0))
            # A folder that is added later may hold a module that was named earlier.
            waiting = [name for name in self._names if (name, len(self.added)) not in resolved]
            if not waiting:
                return
            for name in waiting:
                resolved.add((name, len(self.added)))
                self._import(self._resolve(name))

    def _import(self, paths: Iterable[Path]) -> None:
        for path in paths:
            self.imported.add(path)
            self.include_if_users(path)

    def _read(self, path: Path) -> None:
        data, suffix = self.files[path].data, path.suffix.lower()
        shebang = data[:200].partition(b"\n")[0] if data.startswith(b"#!") else b""
        if suffix == ".py" or b"python" in shebang:
            self._read_python(path, PythonText(path, self.files[path]))
        elif (shebang or suffix in SUFFIXES) and len(data) < _LONGEST_SCRIPT and b"\0" not in data:
            self.follow_command(data.decode(errors="replace"), path.parent)

    def _read_python(self, path: Path, text: PythonText) -> None:
        for name in text.search_folders():
            for base in (self.folder, path.parent):
                self.search_also(base / name)
        for command in text.commands():
            self.follow_command(command, path.parent, text.written())
        for each in text.imports(self._surveyed):
            if each.level:
                self._import(_relative(each, path))
            else:
                self._names[each.name] = None

    def _resolve(self, name: str) -> Iterator[Path]:
        for folder in self.added:
            yield from module_files(name, [folder])
        top = name.partition(".")[0]
        if any(module_files(top, self.roots)):
            yield from module_files(name, self.roots)
            return
        outer = importable_from(top) or []
        users = [each for each in outer if not is_library(each / top)]
        if outer and not users:  # even so, a folder of that name may extend a namespace package
            yield from module_files(name, self.roots)
            return
        for path in module_files(name, [*self.roots, *users, *self.fallback]):
            self.inherited += [
                each for each in users if path.is_relative_to(each) and each not in self.inherited
            ]
            yield path


def _relative(name: Import, importer: Path) -> Iterator[Path]:
    for package in importer.parents[name.level - 1 : name.level]:
        yield from filter(os.path.isfile, [package / "__init__.py"])
        yield from module_files(name.name, [package])
