"""One snapshot's own view of `sys.path` and `sys.modules`.

A plug-in and a model share the process of a run, and a script may hold many models. Each sees its
own `params.py`, also when it imports that late, because each is called inside its scope.
"""

import importlib
import os
import sys
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from emo_runner.errors import RunError
from emo_runner.models.libraries import file_of, is_library, is_users
from emo_runner.models.processes.fork_safety import declare_fork_safe
from emo_runner.models.snapshot.snapshot import Snapshot
from emo_runner.models.workspace import Workspace

# The search path and the table of modules belong to the whole process.
_lock = threading.RLock()
_entered: list["Scope"] = []


def _reset_in_fork() -> None:
    global _lock
    held, _lock = len(_entered), threading.RLock()
    for _ in range(held):
        _lock.acquire()


os.register_at_fork(after_in_child=_reset_in_fork)


class Scope:
    def __init__(self, snapshot: Snapshot, workspace: Workspace) -> None:
        declare_fork_safe(False)
        importlib.invalidate_caches()
        self._workspace, self._folder = workspace, workspace.path(snapshot.folder)
        self._roots = [workspace.path(root) for root in snapshot.roots]
        first = [*self._roots, *map(workspace.search_folder, snapshot.inherited)]
        # Where the code adds an absolute path, it cannot know of a copy.
        last = map(
            workspace.path, (*snapshot.fallback, *(snapshot.added if workspace.copied else ()))
        )
        with _lock:
            outside = _entered[-1].outer_path if _entered else sys.path
        self.path = [*map(str, first), *outside, *map(str, last)]
        self.outer_path: list[str] = []
        self.modules: dict[str, Any] = {}
        self._parts = {part.partition(".")[0] for path in snapshot.files for part in path.parts}
        self._helpers = {
            path.relative_to(root).parts[0].partition(".")[0]
            for path in list(snapshot.files)[1:]
            for root in snapshot.roots
            if root in (path.parent, path.parent.parent if path.name == "__init__.py" else None)
        }
        self._hidden: dict[str, Any] = {}
        self._clashing: list[str] = []
        self._count = self._outer_count = -1
        self._stranger = ""

    def __enter__(self) -> None:
        _lock.acquire()
        if _entered:
            _entered[-1].suspend()
        _entered.append(self)
        self.resume()

    def __exit__(self, *_: object) -> None:
        try:
            _entered.pop().suspend()
            if _entered:
                _entered[-1].resume()
        finally:
            _lock.release()
        # Raised here, where the model cannot catch it, and before its answer is used.
        if self._stranger:
            raise RunError(
                f"{self._stranger} was imported, but the run's key does not cover it; import it at "
                "the top of your file, or list it under `files:`"
            )

    def resume(self) -> None:
        modules = sys.modules
        if len(modules) != self._outer_count:
            self._clashing = [n for n in list(modules) if n in self.modules or self._clashes(n)]
        for name in self._clashing:
            if name in modules:
                self._hidden[name] = modules.pop(name)
        modules.update(self.modules)
        self.outer_path, sys.path = sys.path, self.path
        self._count = len(modules)

    def suspend(self) -> None:
        modules = sys.modules
        if len(modules) != self._count:  # new modules stand at the end
            self._adopt(list(modules)[min(self._count, len(modules)) - len(self.modules) :])
        for name, module in self.modules.items():
            self.modules[name] = modules.pop(name, module)
        while self._hidden:
            modules.update([self._hidden.popitem()])
        self.path, sys.path = sys.path, self.outer_path
        self._outer_count = len(modules)

    def _clashes(self, name: str) -> bool:
        """Would a module that is loaded already be taken for one of the snapshot's?"""
        top = name.partition(".")[0]
        if top not in self._parts or top == "__main__":
            return False
        module = sys.modules.get(top)
        origin = getattr(getattr(module, "__spec__", None), "origin", None)
        return is_users(module) or (top in self._helpers and origin not in ("built-in", "frozen"))

    def _adopt(self, names: Iterable[str]) -> None:
        for name in names:
            module = sys.modules.get(name)
            if (
                name in self.modules
                or not is_users(module)
                or module is sys.modules.get("__main__")
            ):
                continue
            file = file_of(module)
            if file and not self._workspace.names(file):
                if not self.is_source(file):
                    continue
                if self._workspace.stored:
                    self._stranger = file
            self.modules[name] = module

    def is_source(self, file: str) -> bool:
        """Did a person write it, rather than the run itself or a library that caches its work?"""
        path = Path(os.path.abspath(file))
        home = next(
            (each for each in (*self._roots, self._folder) if path.is_relative_to(each)), "/"
        )
        if is_library(path) or any(part.startswith(".") for part in path.relative_to(home).parts):
            return False
        try:
            return path.is_file() and path.stat().st_mtime < self._workspace.began - 0.01
        except OSError:
            return False
