"""A program with its arguments, and the scripts that they name."""

import os
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from emo_runner.core.settings import as_list
from emo_runner.errors import InputError, shown
from emo_runner.files.source import Source
from emo_runner.models.snapshot.script_text import SUFFIXES, is_code
from emo_runner.models.snapshot.snapshot import Snapshot
from emo_runner.models.snapshot.walk import Walk, located
from emo_runner.models.workspace import Workspace


@dataclass(frozen=True)
class Launch:
    arguments: Sequence[str]
    folder: Path
    environment: dict[str, str]


@dataclass(frozen=True)
class Command:
    arguments: tuple[str, ...]
    snapshot: Snapshot
    # The program, if it is installed elsewhere, as an interpreter is: a copy of it would not work.
    installed: Path | None

    @classmethod
    def find(cls, value: Any, folder: Path) -> "Command":
        words, folder = _words(value), folder.resolve()
        program = folder / words[0]
        if not shutil.which(program if "/" in words[0] else words[0]):
            hint = "check the path and `chmod +x` it; write ./NAME for one beside this file"
            raise InputError(f"cannot find a program {shown(words[0])}; {hint}")
        files = [folder / word for word in words if os.path.isfile(folder / word)]
        code = [path for path in files if is_code(path) or (path == program and "/" in words[0])]
        walk = Walk(folder, [], surveyed=False)
        for path in code:
            walk.search_also(path.parent)
            walk.search_also(path.resolve().parent)
        walk.follow_command(" ".join(words), folder)
        former = [
            path for path in files if path.suffix.lower() in SUFFIXES or os.access(path, os.X_OK)
        ]
        snapshot = Snapshot.take(walk, code, former)
        elsewhere = "/" in words[0] and not program.resolve().is_relative_to(folder)
        if elsewhere and not Source.read(program).data.startswith(b"#!"):
            return cls(words, replace(snapshot, absolute=frozenset([located(program)])), program)
        return cls(words, snapshot, None)

    def identity(self) -> dict[str, Any]:
        return {"arguments": self.arguments, "bundle": self.snapshot}

    def launch(self, workspace: Workspace, data: Snapshot | None) -> Launch:
        """The arguments are as typed, unless one holds the absolute path of a file that had to be
        copied."""
        arguments = list(self.arguments)
        if workspace.copied:
            paths = {str(path): path for path in self.snapshot.files | (data.files if data else {})}
            for i, word in enumerate(arguments):
                key, equals, name = word.rpartition("=")
                if path := paths.get(os.path.normpath(name)):
                    arguments[i] = f"{key}{equals}{workspace.path(path)}"
            arguments[0] = str(self.installed or arguments[0])
        folders = [str(workspace.search_folder(each)) for each in self.snapshot.inherited]
        path_now = os.environ.get("PYTHONPATH", "").split(os.pathsep)
        lacking = [each for each in folders if each not in map(os.path.abspath, path_now)]
        environment = {"PYTHONPATH": os.pathsep.join(filter(None, lacking + path_now))}
        return Launch(
            arguments, workspace.path(self.snapshot.folder), environment if lacking else {}
        )


def _words(value: Any) -> tuple[str, ...]:
    try:
        words = shlex.split(value) if isinstance(value, str) else as_list(value)
    except ValueError as error:
        raise InputError(f"{error}; write the command as a list") from None
    for index, word in enumerate(words):
        if isinstance(word, dict | list):
            raise InputError("is not one word; put it in quotes", index)
    texts = tuple(str(word).lower() if isinstance(word, bool) else str(word) for word in words)
    if not texts or "\0" in "".join(texts):
        raise InputError("must be a program and its arguments, as in [./simulate, --fast]")
    return texts
