"""The code behind solvers and problems that users register: where it is from, and its version."""

import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from emo_runner.errors import InputError
from emo_runner.models.code import Code, Within
from emo_runner.models.fingerprint import fingerprint
from emo_runner.models.libraries import file_of, is_library
from emo_runner.models.noise import fixed_chance
from emo_runner.models.processes.fork_safety import declare_fork_safe
from emo_runner.models.scope import Scope
from emo_runner.models.snapshot.former import Former, former_files
from emo_runner.models.snapshot.snapshot import Snapshot
from emo_runner.models.workspace import Workspace

GROUP = "emo.plugins"


@dataclass(frozen=True)
class Origin:
    """One version of a registered function: what a key names, and a run needs to get it back."""

    digest: str
    # The files that a run may read.
    snapshot: Snapshot
    # When a file was last written that the keys of version 0.1 left out.
    unseen_edit: float = 0
    # The file under `plugins:` that registers it.
    plugin: Code | None = None
    # Does it exist only in the memory of the script or notebook that runs the study?
    live: bool = False


@dataclass(frozen=True)
class Provider:
    """Who registered a function: a file under `plugins:`, an installed package, or a script."""

    function: Callable[..., Any] | None = None
    plugin: Code | None = None
    installed: bool = False
    scope: Within = nullcontext()  # noqa: RUF009

    def origin(self) -> Origin:
        path = source_of(self.function)
        former = Former.of(former_files([path])) if path else Former()
        if self.plugin:
            snapshot = replace(self.plugin.snapshot, former=former)
            return Origin(
                snapshot.digest, snapshot, snapshot.last_edit_unseen_formerly(), self.plugin
            )
        snapshot = Snapshot(Path.cwd(), former=former)
        if path and is_library(path):
            return Origin(former.digest, snapshot, live=not self.installed)
        if path:
            snapshot = Code.in_file(path, path.parent).snapshot
        edited = snapshot.last_edit_unseen_formerly()
        if self.installed:
            return Origin(snapshot.digest, snapshot, edited)
        digest = fingerprint([snapshot.digest, self.function])
        return Origin(digest, _unloaded(snapshot), edited, live=True)


_registering: ContextVar[Provider] = ContextVar("registering")


def provider_of(function: Callable[..., Any]) -> Provider:
    return replace(_registering.get(Provider()), function=function)


def source_of(function: Any) -> Path | None:
    code = getattr(inspect.unwrap(function), "__code__", None)
    return Path(code.co_filename) if code and os.path.isfile(code.co_filename) else None


def load_file(plugin: Code, workspace: Workspace) -> None:
    scope = Scope(plugin.snapshot, workspace)
    with _providing(Provider(plugin=plugin, scope=scope)):
        plugin.load_in(workspace, scope)


@cache
def load_installed() -> None:
    for entry in entry_points(group=GROUP):
        declare_fork_safe(False)
        try:
            with _providing(Provider(installed=True)), fixed_chance():
                entry.load()
        except Exception as error:
            raise InputError(
                f"the installed plug-in {entry.value} raised {error!r}; mend or uninstall it"
            ) from None


@contextmanager
def _providing(provider: Provider) -> Iterator[None]:
    token = _registering.set(provider)
    try:
        yield
    finally:
        _registering.reset(token)


def _unloaded(snapshot: Snapshot) -> Snapshot:
    """The files that a run may yet read. Edits to the others cannot reach it."""
    loaded = {os.path.realpath(file) for file in map(file_of, list(sys.modules.values())) if file}
    files = {p: each for p, each in snapshot.files.items() if os.path.realpath(p) not in loaded}
    return replace(snapshot, files=files)
