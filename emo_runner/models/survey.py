"""Loading users' code once before a study, in a process of its own: to report its errors early,
and to see which modules it imports."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from emo_runner.errors import InputError
from emo_runner.models.code import Code, Within
from emo_runner.models.editions.digests import stamp_of
from emo_runner.models.libraries import file_of
from emo_runner.models.processes.child import Lost
from emo_runner.models.processes.isolation import run_isolated
from emo_runner.models.scope import Scope
from emo_runner.models.snapshot import Snapshot
from emo_runner.models.workspace.workspace import Workspace

# Takes the object that the code names, and its scope.
Question = Callable[[Any, Within], Any]

# The clock of files' times lags the system's by up to so many nanoseconds.
_CLOCK_LAG = 10**7


def survey(code: Code, question: Question | None = None) -> tuple[Code, Any]:
    """The code with the modules that it imports, and the answer to the question, or Lost."""
    seen = run_isolated(partial(survey_here, code, question))
    return (replace(code, surveyed=True), seen) if isinstance(seen, Lost) else seen


def survey_here(code: Code, question: Question | None = None) -> tuple[Code, Any]:
    """Likewise, in this process."""
    began = time.time_ns()
    with Workspace.in_place([code.snapshot]) as workspace:
        scope = Scope(code.snapshot, workspace)
        value = code.load_in(workspace, scope)
        answer = question(value, scope) if question else None
    snapshot = code.snapshot if code.installed else _with_modules(code.snapshot, scope, began)
    return replace(code, snapshot=snapshot, surveyed=True), answer


def require_answer(answer: Any) -> Any:
    if isinstance(answer, Lost):
        raise InputError(f"could not be loaded: {answer.reason}; mend its code")
    return answer


def _with_modules(snapshot: Snapshot, scope: Scope, began: int) -> Snapshot:
    files, folders = [], dict[Path, None]()
    for name, module in scope.modules.items():
        path = Path(os.path.abspath(file_of(module) or ""))
        if _is_handwritten(path, snapshot, began):
            files.append(path)
            depth = name.count(".") + (path.stem == "__init__")
            folders[path.parents[min(depth, len(path.parents) - 1)]] = None
    others = tuple(folder for folder in folders if folder not in snapshot.roots)
    return replace(snapshot.including(files), imported_from=others)


def _is_handwritten(path: Path, snapshot: Snapshot, began: int) -> bool:
    """Or did the code write it just now, or a library that caches its work in a hidden folder?"""
    homes = [each for each in (*snapshot.roots, snapshot.folder) if path.is_relative_to(each)]
    parts = path.relative_to(homes[0]).parts if homes else path.parts
    stamp = stamp_of(path)
    is_new = not stamp or began - _CLOCK_LAG < stamp[2] <= time.time_ns()
    return not is_new and not any(part.startswith(".") for part in parts)
