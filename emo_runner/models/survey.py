"""Loading users' code once before a study, in a process of its own: to report its errors early,
and to find the modules that its text does not reveal."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from emo_runner.errors import InputError
from emo_runner.models.code import Code, Within
from emo_runner.models.libraries import file_of
from emo_runner.models.processes.child import Lost
from emo_runner.models.processes.isolation import run_isolated
from emo_runner.models.scope import Scope
from emo_runner.models.workspace import Workspace

# Takes the object that the code names, and its scope.
Question = Callable[[Any, Within], Any]


@dataclass(frozen=True)
class _Seen:
    answer: Any
    files: list[Path] = field(default_factory=list)
    folders: list[Path] = field(default_factory=list)


def survey(code: Code, question: Question | None = None) -> tuple[Code, Any]:
    """The code with its full snapshot, and the answer to the question, or Lost."""
    seen = run_isolated(partial(_look, code, question))
    if isinstance(seen, Lost):
        return replace(code, surveyed=True), seen
    snapshot = code.snapshot.including(seen.files, seen.folders)
    return replace(code, snapshot=snapshot, surveyed=True), seen.answer


def require_answer(answer: Any) -> Any:
    if isinstance(answer, Lost):
        raise InputError(f"could not be loaded: {answer.reason}; mend its code")
    return answer


def _look(code: Code, question: Question | None) -> _Seen:
    ran: list[str] = []
    sys.addaudithook(partial(_note_source, ran))
    with Workspace([code.snapshot], stored=False) as workspace:
        scope = Scope(code.snapshot, workspace)
        before = set(scope.path)
        value = code.load_in(workspace, scope)
        answer = question(value, scope) if question else None
        if code.installed or workspace.copied:
            return _Seen(answer)
        files = [*ran, *filter(None, map(file_of, scope.modules.values()))]
        return _Seen(
            answer,
            [Path(os.path.abspath(file)) for file in dict.fromkeys(files) if scope.is_source(file)],
            [Path(os.path.abspath(each)) for each in scope.path if each not in before],
        )


def _note_source(ran: list[str], event: str, arguments: tuple[Any, ...]) -> None:
    """Catches files that are run without an import, as by runpy or `exec(open(...).read())`."""
    if event == "exec":
        ran.append(getattr(arguments[0], "co_filename", ""))
    elif event == "open" and arguments[1] == "r" and str(arguments[0]).endswith(".py"):
        ran.append(str(arguments[0]))
