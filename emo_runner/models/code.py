"""A user's Python object: named by file or module, or already in memory."""

import importlib
import os
import sys
import traceback
import weakref
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from emo_runner.errors import InputError, RunError, shown, suggestion
from emo_runner.files.source import Source
from emo_runner.models.fingerprint import fingerprint
from emo_runner.models.libraries import file_of, is_library
from emo_runner.models.noise import fixed_chance
from emo_runner.models.processes.fork_safety import declare_fork_safe
from emo_runner.models.scope import Scope
from emo_runner.models.snapshot.former import Former, former_files
from emo_runner.models.snapshot.python_text import PythonText
from emo_runner.models.snapshot.snapshot import Snapshot
from emo_runner.models.snapshot.walk import Walk, importable_from, module_files
from emo_runner.models.workspace import Workspace

Within = AbstractContextManager[None]


@dataclass(frozen=True)
class InMemoryObject:
    """An object that a script or a plug-in made, with the scope to call it in."""

    value: Any
    scope: Within = nullcontext()  # noqa: RUF009

    def open(self, workspace: Workspace) -> tuple[Any, Within]:
        return self.value, self.scope

    def identity(self) -> str:
        return fingerprint(self.value)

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
    # The digest of its file, if that is an installed library's and so is in no snapshot.
    installed: str = ""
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
        imports = list(PythonText(path, Source.read(path)).imports())
        path, folder = path.parent.resolve() / path.name, folder.resolve()
        depth = max((each.level for each in imports if each.written), default=0)
        top = path.parents[min(depth, len(path.parents) - 1)]
        while (top / "__init__.py").is_file() and top != top.parent:
            top = top.parent
        if not depth:  # a script, which imports the modules beside it first
            walk = Walk(folder, [path.parent], dict.fromkeys([top, folder]))
            return cls(
                name, path.stem.replace(".", "_"), Snapshot.take(walk, [path]), in_package=False
            )
        module = ".".join(path.relative_to(top).with_suffix("").parts).removesuffix(".__init__")
        snapshot = Snapshot.take(Walk(folder, [top], [folder]), [path])
        return cls(name, module, snapshot.including(module_files(module, [top]), []))

    @classmethod
    def _in_module(cls, module: str, folder: Path, name: str) -> "Code | None":
        for roots in ([folder], importable_from(module.partition(".")[0]) or []):
            files = list(module_files(module, roots))
            if not files or _module_name(files[-1]) != module.rpartition(".")[2]:
                continue
            if is_library(files[-1]):
                return cls(name, module, Snapshot(folder), module, _digest_of(files[-1]))
            snapshot = Snapshot.take(Walk(folder, roots, [folder]), files[-1:])
            return cls(name, module, snapshot.including(files, []), module)
        return None

    def identity(self) -> dict[str, Any]:
        return {"name": self.name, "bundle": self.installed or self.snapshot, "module": self.typed}

    def open(self, workspace: Workspace) -> tuple[Any, Within]:
        scope: Within = nullcontext() if self.installed else Scope(self.snapshot, workspace)
        return self.load_in(workspace, scope), scope

    def load_in(self, workspace: Workspace, scope: Within) -> Any:
        """Run the module afresh, and return the named object, or without a name the module."""
        path = workspace.path(next(iter(self.snapshot.files), self.snapshot.folder))
        declare_fork_safe(False)
        with scope, fixed_chance():
            try:
                module = (
                    importlib.import_module(self.module)
                    if self.in_package
                    else _run_file(self.module, path)
                )
            except (Exception, SystemExit) as error:
                raise _failed_to_load(
                    error, workspace, self.module if self.installed else str(path)
                ) from None
        found = file_of(module) or ""
        if self.installed and workspace.stored and _digest_of(Path(found)) != self.installed:
            raise RunError(f"{found} is not the version that the study began with; install that")
        if not self.installed and not workspace.names(found):
            raise InputError(f"the name {self.module} is taken by {found}; rename your package")
        return _member(module, self.name) if self.name else module


def _module_name(path: Path) -> str:
    return path.parent.name if path.name == "__init__.py" else path.name.partition(".")[0]


def _digest_of(path: Path) -> str:
    return Former.of(former_files([path])).digest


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


def _failed_to_load(error: BaseException, workspace: Workspace, first: str) -> InputError:
    places = [(each.filename, each.lineno) for each in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        places.append((str(error.filename), error.lineno))
    file, line = [(first, 0), *(place for place in places if workspace.names(place[0]))][-1]
    message = f"loading it raised {type(error).__name__}: {error}; mend the file"
    return InputError(message, file=file, line=line or 0)
