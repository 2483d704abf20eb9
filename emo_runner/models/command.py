"""A program with its arguments, and the files that they name."""

import os
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from emo_runner.core.settings import as_list
from emo_runner.errors import InputError, shown
from emo_runner.models.libraries import is_library
from emo_runner.models.listing import is_foreign, is_script
from emo_runner.models.snapshot import Snapshot, located
from emo_runner.models.workspace.workspace import Workspace


@dataclass(frozen=True)
class Launch:
    # The program, as the user wrote it.
    name: str
    arguments: Sequence[str]
    folder: Path
    environment: dict[str, str]


@dataclass(frozen=True)
class Command:
    arguments: tuple[str, ...]
    # The scripts among the arguments, and the program if it is part of the project.
    snapshot: Snapshot
    # Otherwise the program's file. A copy of an interpreter or the like would not work.
    installed: Path | None

    @classmethod
    def find(cls, value: Any, folder: Path) -> "Command":
        words, folder = _words(value), folder.resolve()
        by_path = "/" in words[0]
        found = shutil.which(folder / words[0] if by_path else words[0])
        if not found:
            hint = "check the path and `chmod +x` it; write ./NAME for one beside this file"
            raise InputError(f"cannot find a program {shown(words[0])}; {hint}")
        program = located(Path(found))
        is_own = by_path and (_is_users_script(program) or _is_in_project(program, folder))
        code = [program] if is_own else []
        code += filter(_is_users_script, (located(folder / word) for word in words[1:]))
        roots = tuple(dict.fromkeys([folder, *(path.parent for path in code)]))
        return cls(
            words, Snapshot(folder, roots=roots).including(code), None if is_own else program
        )

    @property
    def digest(self) -> str:
        return self.snapshot.digest

    def identity(self, digest: str) -> dict[str, Any]:
        return {"arguments": self.arguments, "bundle": digest}

    def named_paths(self) -> list[Path]:
        """All that its words may name besides the scripts, as in `mesh.dat` or `--mesh=mesh.dat`.
        They are as typed, and need not exist."""
        words = self.arguments if "/" in self.arguments[0] else self.arguments[1:]
        names = [name for word in words for name in (word, word.partition("=")[2]) if name]
        paths = dict.fromkeys(map(Path, names))
        folder, scripts = self.snapshot.folder, self.snapshot.files
        return [path for path in paths if Path(os.path.abspath(folder / path)) not in scripts]

    def installed_parts(self) -> list[Path]:
        """The program, and its folder of packages if it is a Python."""
        if not self.installed:
            return []
        is_python = self.installed.name.startswith("python")
        packages = self.installed.parent.parent.glob("lib/python*/*-packages") if is_python else ()
        return [self.installed, *sorted(packages)]

    def launch(self, workspace: Workspace) -> Launch:
        """The arguments are as typed, but for absolute paths of files that the workspace holds."""
        workspace.expect_programs(self.arguments[1:])
        plan = workspace.plan
        held = {str(path) for snapshot in plan.snapshots for path in snapshot.files}
        held |= set(map(str, plan.sent or ()))
        arguments = []
        for word in self.arguments:
            key, equals, name = word.rpartition("=")
            path = os.path.normpath(name)
            arguments.append(f"{key}{equals}{workspace.path(Path(path))}" if path in held else word)
        if self.installed and "/" in self.arguments[0]:
            arguments[0] = str(self.installed)
        folder = workspace.path(self.snapshot.folder)
        environment = workspace.environment | {"PWD": str(folder)}
        return Launch(self.arguments[0], arguments, folder, environment)


def _is_users_script(path: Path) -> bool:
    return is_script(path) and os.path.isfile(path) and not is_library(path)


def _is_in_project(program: Path, folder: Path) -> bool:
    """A virtual environment is no part of it, even if it lies there."""
    inner_folders = [each for each in program.parents if folder in each.parents]
    return program.is_relative_to(folder) and not any(map(is_foreign, inner_folders))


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
