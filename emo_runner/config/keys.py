"""What identifies a run: digests of all that decides its result."""

import hashlib
import json
import sys
from dataclasses import fields, is_dataclass
from enum import Enum
from pathlib import PurePath
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel

from emo_runner.config.initial.reading import initial_identity
from emo_runner.core.problem import Problem
from emo_runner.core.variables import as_read
from emo_runner.files.source import Source
from emo_runner.models.code import Code, InMemoryObject
from emo_runner.models.command import Command
from emo_runner.models.fingerprint import fingerprint
from emo_runner.models.forms.pymoo import Pymoo
from emo_runner.models.plugins import Origin
from emo_runner.models.snapshot.snapshot import Snapshot
from emo_runner.problems import ProblemSpec
from emo_runner.problems.own.problem import OwnModel
from emo_runner.problems.registry import OWN, ProblemSettings
from emo_runner.solvers import SolverSpec

# For people, with files' names; for a key; or for the key that version 0.1 gave the same run.
Purpose = Literal["reading", "key", "former"]


def as_json(value: Any, purpose: Purpose = "reading") -> Any:
    """Settings as plain data; a file stands for its content's digest."""
    if isinstance(value, Source):
        name = {"file": PurePath(value.name).name} if purpose == "reading" else {}
        return {"sha256": value.digest} | name
    if isinstance(value, Snapshot):
        return value.former.digest if purpose == "former" else value.digest
    if isinstance(value, Origin):
        return value.snapshot.former.digest if purpose == "former" else value.digest
    if isinstance(value, Code | InMemoryObject | Command | Pymoo):
        return as_json(value.identity(), purpose)
    if is_dataclass(value):
        return {each.name: as_json(getattr(value, each.name), purpose) for each in fields(value)}
    if isinstance(value, dict | BaseModel):
        return {key: as_json(item, purpose) for key, item in dict(value).items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if callable(value):  # among the arguments that a script gives
        return fingerprint(value)
    if isinstance(value, list | tuple):
        return [as_json(item, purpose) for item in value]
    # The text of an object such as a data frame leaves most of it out.
    plain = type(value).__module__.partition(".")[0] in sys.stdlib_module_names
    return value if plain or isinstance(value, str | int | float | Enum) else fingerprint(value)


def digest(content: Any, purpose: Purpose = "key") -> str:
    text = json.dumps(as_json(content, purpose), sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def problem_key(
    spec: ProblemSpec, problem: Problem, origin: Origin | None, purpose: Purpose
) -> str:
    """A size counts the same whether it is given or left to its default."""
    model, priority = problem.model, problem.priority
    resolved = {"levels", "chains", "tolerance", "within", "workers", "journal"}
    resolved |= set() if problem.watched else {"front"}
    content: dict[str, Any] = {
        "name": spec.name,
        "variables": len(problem.lower),
        "priority": [priority.kind, priority.groups, priority.signs, priority.steps],
    }
    content |= {"within": priority.slack} if priority.slack else {}
    settings = spec.settings
    if not isinstance(model, OwnModel):
        resolved |= {"objectives", "variables"}
    else:
        content |= {"code": origin or OWN, "columns": [problem.variables, problem.objectives]}
        content |= {"reading": model.reading} if model.reading else {}
        if origin:
            settings = spec.kind.settings.check(settings).changed()
            content |= {"files": spec.pinned} if spec.pinned and purpose != "former" else {}
        else:
            settings = model.declared.changed()
            if "variables" in settings:
                settings["variables"] = {k: as_read(v) for k, v in settings["variables"].items()}
    content |= {"initial": initial_identity(problem.initial)} if problem.initial else {}
    content["settings"] = {key: value for key, value in settings.items() if key not in resolved}
    return digest(content, purpose)


def model_key(spec: ProblemSpec, problem: Problem, origin: Origin | None) -> str:
    """Of all that decides what an own model answers to a design; empty for a built-in problem."""
    if not isinstance(model := problem.model, OwnModel):
        return ""
    settings, keys = model.declared, ["files", "arguments", "vectorized", "seed_as"]
    if settings.form == "formulas":
        keys += ["define", "minimize", "maximize", "constraints"]
    if settings.equality_margin:
        keys += ["equality_margin"]
    content = {key: getattr(settings, key) for key in keys} | {
        "reading": model.reading * (not settings.target)
    }
    variables = [each.identity() for each in model.variables]
    content["variables"] = [(each.name, each.kind, each.count, each.choices) for each in variables]
    if settings.form == "formulas":  # these decide how comparisons round
        content["steps"] = [each.has_round_values for each in variables]
    if origin:
        own = spec.kind.settings.check(spec.settings).changed()
        common = ProblemSettings.model_fields
        own = {key: value for key, value in own.items() if key not in common}
        content |= {"code": [origin, spec.name, own, spec.pinned]}
    else:
        content |= {"code": [settings.form, settings.target]}
    return digest(content)


def solver_identity(spec: SolverSpec, origin: Origin | None) -> list[Any]:
    solver = spec.solver
    changed = solver.parameters.check(spec.parameters).changed()
    if not solver.provider and "normalize" in changed:  # as stored runs of mo-p3 spell it
        changed["normalise"] = changed.pop("normalize")
    return [spec.name, origin or solver.revision, changed]
