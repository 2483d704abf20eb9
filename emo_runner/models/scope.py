"""One snapshot's own view of `sys.path` and `sys.modules`.

A plug-in and a model share the process of a run, and a script may hold many models. Each sees its
own `params.py`, also when it imports that late, because each is called inside its scope.
"""

import importlib
import os
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from emo_runner.models.libraries import is_users
from emo_runner.models.processes.fork_safety import declare_fork_safe
from emo_runner.models.snapshot import Snapshot
from emo_runner.models.workspace import audit
from emo_runner.models.workspace.workspace import Workspace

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
        audit.install_hook()
        with _lock:
            outside = _entered[-1].outer_path if _entered else sys.path
        self.path = _search_path(snapshot, workspace, outside)
        self.outer_path: list[str] = []
        self.modules: dict[str, Any] = {}
        # The names that this code's imports may mean: for sure, and perhaps.
        self._own_names = _module_names(map(workspace.path, snapshot.roots))
        self._possible_names = self._own_names | {
            part.partition(".")[0] for path in snapshot.files for part in path.parts
        }
        for folder in snapshot.roots + snapshot.fallback:
            with suppress(OSError):
                self._possible_names |= {name.partition(".")[0] for name in os.listdir(folder)}
        for first in list(snapshot.files)[:1]:  # it is loaded under a name that is free
            self._own_names.discard(first.stem)
        self._hidden: dict[str, Any] = {}
        self._clashing: list[str] = []
        self._count = self._outer_count = -1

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
        if top not in self._possible_names or top in ("__main__", "emo_runner", "emo_ext"):
            return False
        module = sys.modules.get(top)
        origin = getattr(getattr(module, "__spec__", None), "origin", None)
        return is_users(module) or (top in self._own_names and origin not in ("built-in", "frozen"))

    def _adopt(self, names: Iterable[str]) -> None:
        for name in names:
            module = sys.modules.get(name)
            is_script = module is sys.modules.get("__main__")
            if name not in self.modules and is_users(module) and not is_script:
                self.modules[name] = module


def _search_path(snapshot: Snapshot, workspace: Workspace, outside: list[str]) -> list[str]:
    first = list(snapshot.roots)
    if workspace.plan.sent is not None:
        first += [*snapshot.imported_from, *workspace.plan.python_path]
    project = {str(folder): str(workspace.path(folder)) for folder in workspace.plan.folders}
    return [
        *(str(workspace.path(folder)) for folder in first),
        *(project.get(entry, entry) for entry in outside),
        *(str(workspace.path(folder)) for folder in snapshot.fallback),
    ]


def _module_names(folders: Iterable[Path]) -> set[str]:
    names = set()
    for folder in folders:
        names |= {path.stem for path in folder.glob("*.py")}
        # Looking into a link would count as reading it.
        packages = [path for path in folder.glob("*") if not path.is_symlink()]
        names |= {path.name for path in packages if os.path.exists(path / "__init__.py")}
    return names
