"""A user's Python object: named by file or module, or already in memory."""

import ast
import importlib
import os
import sys
import traceback
import warnings
import weakref
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import ModuleType
from typing import Any

from emo_runner.errors import InputError, RunError, shown, suggestion
from emo_runner.files.source import Source
from emo_runner.models.libraries import file_of, is_library
from emo_runner.models.noise import fixed_chance
from emo_runner.models.processes.fork_safety import declare_fork_safe
from emo_runner.models.scope import Scope
from emo_runner.models.snapshot import Snapshot
from emo_runner.models.workspace.mirror import original_of
from emo_runner.models.workspace.workspace import Workspace

Within = AbstractContextManager[None]


@dataclass(frozen=True)
class InMemoryObject:
    """An object that a script or a plug-in made, with the scope to call it in."""

    value: Any
    scope: Within = nullcontext()  # noqa: RUF009

    def open(self, workspace: Workspace) -> tuple[Any, Within]:
        return self.value, self.scope

    def __reduce__(self) -> tuple[Any, ...]:
        """It is only ever sent to a fork, which has it already."""
        return _inherited, (id(self),)

    def __post_init__(self) -> None:
        _held[id(self)] = self


_held: "weakref.WeakValueDictionary[int, InMemoryObject]" = weakref.WeakValueDictionary()


def _inherited(key: int) -> InMemoryObject:
    return _held[key]


@dataclass(frozen=True)
class Code:
    """`name` in the module `module`, whose file is the snapshot's first."""

    name: str
    module: str
    snapshot: Snapshot
    # The module as it was typed, unless that named a file.
    typed: str = ""
    # Its file and that file's digest, if it is an installed library's and so is in no snapshot.
    installed: tuple[Path, str] | None = None
    in_package: bool = True
    # Has it been loaded in another process, to find its errors and all its modules?
    surveyed: bool = False

    @classmethod
    def find(cls, text: str, folder: Path) -> "Code | InMemoryObject":
        """Nothing is run."""
        where, _, name = text.rpartition(":")
        if not where or not name.isidentifier():
            raise InputError(
                f"must name a file and something in it, as in model.py:evaluate, not {shown(text)}"
            )
        path = folder / (where if where.endswith(".py") else f"{where}.py")
        if where.endswith(".py") or os.path.isfile(path):
            return cls.in_file(path, folder, name)
        if all(map(str.isidentifier, where.split("."))):
            if where != "__main__" and (found := cls._in_module(where, folder.resolve(), name)):
                return found
            if where in sys.modules:
                return InMemoryObject(_member(sys.modules[where], name))
        raise InputError(f"there is no {path}, and no module {shown(where)}; check the name")

    @classmethod
    def in_file(cls, path: Path, folder: Path, name: str = "") -> "Code":
        depth = _relative_import_depth(Source.read(path))
        path, folder = path.parent.resolve() / path.name, folder.resolve()
        top = path.parents[min(depth, len(path.parents) - 1)]
        while (top / "__init__.py").is_file() and top != top.parent:
            top = top.parent
        if not depth:  # a script, which imports the modules beside it first
            fallback = tuple(dict.fromkeys([top, folder]))
            snapshot = Snapshot(folder, roots=(path.parent,), fallback=fallback).including([path])
            return cls(name, path.stem.replace(".", "_"), snapshot, in_package=False)
        module = ".".join(path.relative_to(top).with_suffix("").parts).removesuffix(".__init__")
        snapshot = Snapshot(folder, roots=(top,), fallback=(folder,)).including([path])
        return cls(name, module, snapshot)

    @classmethod
    def _in_module(cls, module: str, folder: Path, name: str) -> "Code | None":
        for roots in ([folder], _importable_from(module.partition(".")[0])):
            file = _file_of_module(module, roots)
            if file and is_library(file):
                return cls(name, module, Snapshot(folder), module, (file, Source.read(file).digest))
            if file:
                snapshot = Snapshot(folder, roots=tuple(roots), fallback=(folder,))
                return cls(name, module, snapshot.including([file]), module)
        return None

    @property
    def digest(self) -> str:
        return self.installed[1] if self.installed else self.snapshot.digest

    def identity(self, digest: str) -> dict[str, Any]:
        return {"name": self.name, "bundle": digest, "module": self.typed}

    def open(self, workspace: Workspace) -> tuple[Any, Within]:
        scope: Within = nullcontext() if self.installed else Scope(self.snapshot, workspace)
        return self.load_in(workspace, scope), scope

    def load_in(self, workspace: Workspace, scope: Within) -> Any:
        """Run the module afresh, and return the named object, or without a name the module."""
        original = next(iter(self.snapshot.files), self.snapshot.folder)
        path = workspace.path(original)
        declare_fork_safe(False)
        with scope, fixed_chance():
            try:
                if self.in_package:
                    module = importlib.import_module(self.module)
                else:
                    module = _run_file(self.module, path)
            except (Exception, SystemExit) as error:
                where = self.module if self.installed else str(original)
                raise _failed_to_load(error, where) from None
        found = file_of(module) or ""
        if self.installed:
            if workspace.watch and Source.read(Path(found)).digest != self.digest:
                raise RunError(
                    f"{found} is not the version that the study began with; install that"
                )
        elif os.path.realpath(found) != os.path.realpath(path):
            raise InputError(f"the name {self.module} is taken by {found}; rename your package")
        return _member(module, self.name) if self.name else module


def _relative_import_depth(source: Source) -> int:
    """The most dots in a statement such as `from ..constants import G`."""
    try:
        with warnings.catch_warnings(action="ignore"):
            nodes = ast.walk(ast.parse(source.data))
    except (SyntaxError, ValueError, RecursionError, MemoryError):  # loading will report these
        return 0
    return max((node.level for node in nodes if isinstance(node, ast.ImportFrom)), default=0)


def _importable_from(top: str) -> list[Path]:
    """The folders from which this interpreter would import a top-level name."""
    for finder in sys.meta_path:
        with suppress(Exception):
            if spec := finder.find_spec(top, None):
                places = spec.submodule_search_locations
                if places is None:
                    places = [str(spec.origin)] if spec.has_location else []
                return [Path(os.path.abspath(place)).parent for place in places]
    return []


def _file_of_module(module: str, roots: Sequence[Path]) -> Path | None:
    for root in roots:
        stem = root.joinpath(*module.split("."))
        endings = ("/__init__.py", *EXTENSION_SUFFIXES, ".py")
        for path in (Path(f"{stem}{ending}") for ending in endings):
            if os.path.isfile(path):
                return path
    return None


def _run_file(name: str, path: Path) -> ModuleType:
    """Under its own name if that is free, so that its helpers and pickles find it."""
    if name in sys.modules or name in sys.stdlib_module_names:
        name = f"emo_user_{name}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module


def _member(module: ModuleType, name: str) -> Any:
    if not hasattr(module, name):
        known = [name for name, value in vars(module).items() if callable(value)]
        where = file_of(module) or module.__name__
        raise InputError(f"{where} defines no {name!r}; {suggestion(name, known)}")
    return getattr(module, name)


def _failed_to_load(error: BaseException, first: str) -> InputError:
    """It names the last line of the user's own that was running."""
    places = [(each.filename, each.lineno) for each in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        places.append((str(error.filename), error.lineno))
    own = [(file, line) for file, line in places if os.path.isfile(file) and not is_library(file)]
    file, line = own[-1] if own else (first, 0)
    message = f"loading it raised {type(error).__name__}: {error}; mend the file"
    return InputError(message, file=original_of(file) or file, line=line or 0)
