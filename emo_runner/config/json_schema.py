"""The JSON Schema of experiment files. It helps editors; `emo run --dry-run` is the real check."""

from collections.abc import Iterable
from typing import Any

from emo_runner.config.load import EXPANDING
from emo_runner.config.plugins import load_plugins
from emo_runner.config.schema import ExperimentFile, ProblemEntry, SolverEntry, StatsSettings
from emo_runner.core.settings import Settings
from emo_runner.problems import PROBLEMS
from emo_runner.problems.registry import OWN
from emo_runner.solvers import SOLVERS

Schema = dict[str, Any]
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def json_schema() -> Schema:
    load_plugins()
    root: Schema = _object(ExperimentFile) | {
        "required": ["problems", "solvers"],
        "title": "emo experiment",
    }
    root["properties"] |= {
        "seeds": _one_or_more({"type": "integer"}) | {"description": "a count (1..N) or a list"},
        "problems": _entries(
            ProblemEntry, ((each.name, each.settings) for each in PROBLEMS), EXPANDING
        ),
        "solvers": _entries(SolverEntry, ((each.name, each.parameters) for each in SOLVERS), ()),
        "stats": _object(StatsSettings),
    }
    # The names that an experiment's own plug-ins add cannot be known here.
    entries = {key: root["properties"][key] for key in ("problems", "solvers")}
    root["properties"] |= {key: {} for key in entries}
    root |= {"if": {"required": ["plugins"]}, "else": {"properties": entries}}
    return {"$schema": "http://json-schema.org/draft-07/schema#"} | root


def _object(*models: type[Settings]) -> Schema:
    properties = {
        key: _lenient(value)
        for model in models
        for key, value in model.model_json_schema()["properties"].items()
    }
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _one_or_more(item: Schema) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item}]}


def _lenient(schema: Any) -> Any:
    """As in emo, one value may stand for a list, and 100_000 (text, to an editor) for a number."""
    if isinstance(schema, list):
        return list(map(_lenient, schema))
    if not isinstance(schema, dict):
        return schema
    schema = {
        _BOUNDS.get(key, key): _lenient(value) for key, value in schema.items() if key != "title"
    }
    if schema.get("type") in ("integer", "number"):
        return schema | {"type": [schema["type"], "string"], "pattern": "^[-+0-9._eE]+$"}
    if schema.get("type") == "array":
        return _one_or_more(schema["items"]) | {"description": schema.get("description", "")}
    return schema


def _entries(
    common: type[Settings], kinds: Iterable[tuple[str, type[Settings]]], expanding: tuple[str, ...]
) -> Schema:
    groups: dict[type[Settings], list[str]] = {}
    for name, settings in kinds:
        groups.setdefault(settings, []).append(name)
    options = []
    for settings, names in groups.items():
        entry: Schema = _object(common, settings) | {
            "required": ["label" if names == [OWN] else "name"]
        }
        entry["properties"]["name"] = {"enum": names}
        for key in entry["properties"].keys() & expanding:
            entry["properties"][key] = _one_or_more(entry["properties"][key])
        options += [entry, {"enum": names}]
    return _one_or_more({"anyOf": options})
