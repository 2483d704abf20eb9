"""From an experiment file to an Experiment. Everything is checked here, before any run."""

import glob
import itertools
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from emo_runner.config.experiment import Cell, Experiment, Subject
from emo_runner.config.initial.reading import FolderReader, folder_named, with_initial
from emo_runner.config.plugins import load_plugins
from emo_runner.config.published import read_published
from emo_runner.config.schema import ExperimentFile, ProblemEntry, SolverEntry, StatsSettings
from emo_runner.config.scorable import require_scorable
from emo_runner.core.limits import MAX_EVALUATIONS, MAX_RUNS
from emo_runner.core.settings import Settings, as_list, lower_keys
from emo_runner.errors import InputError, inside, shown, suggestion
from emo_runner.files import yaml
from emo_runner.files.source import Source
from emo_runner.models.plugins import Origin, Provider
from emo_runner.problems import PROBLEMS, ProblemSpec
from emo_runner.problems.registry import OWN
from emo_runner.solvers import SOLVERS, SolverSpec

EXPANDING = ("name", "objectives", "variables", "instance")
MAX_PROBLEMS = 10_000
# Names and words, among which 1.10 is not 1.1.
_AS_TYPED = re.compile(
    r"name|stats\.control|solvers\.label|problems\.variables\..+\.choice"
    r"|problems\.(label|solvers|command|files|minimize|maximize|levels|chains|outputs)"
    r"|problems\.initial\..+"
)

Entry = TypeVar("Entry", bound=Settings)


@dataclass(frozen=True)
class _Listed:
    index: int
    entry: ProblemEntry
    subject: Subject
    notes: list[str]


def load_experiment(
    config: Path | Mapping[str, Any],
    seeds: int | None = None,
    evaluations: int | str | None = None,
    read_folder: FolderReader | None = None,
) -> Experiment:
    """`seeds` and `evaluations` override the file, the latter also where a problem sets its own.
    The paths in a mapping are relative to the working directory."""
    flags = {"seeds": seeds, "evaluations": evaluations}
    flags = {key: value for key, value in flags.items() if value is not None}
    overrides = ExperimentFile.check({"problems": "", "solvers": "", **flags})
    locating_errors: AbstractContextManager[None]
    if isinstance(config, Path):
        document = yaml.read_yaml(Source.read(config, yaml.MAX_BYTES), _AS_TYPED)
        path, data, locating_errors = config, document.data, document.locating_errors()
    else:
        path, data, locating_errors = Path("experiment"), config, nullcontext()
    with locating_errors:
        if data is None:
            raise InputError("is empty; it needs `evaluations`, `problems` and `solvers`")
        file = ExperimentFile.check(data, path.parent)
        file = file.model_copy(update={key: getattr(overrides, key) for key in flags})
        load_plugins([Path(each.name) for each in file.plugins], path.parent)
        problems = _problems(file, path.parent, read_folder)
        solvers = _solvers(file)
        if len(problems) * len(solvers) * len(file.seeds) > MAX_RUNS:
            raise InputError(f"the study has over {MAX_RUNS:,} runs; split it", "seeds")
        notices: dict[str, list[str]] = {}
        cells = [
            _cell(file, listed, index, label, *solvers[label], overrides.evaluations, notices)
            for listed in problems.values()
            for index, label in _chosen(listed, list(solvers))
        ]
        return Experiment(
            name=file.name or path.stem,
            seeds=file.seeds,
            problems={label: listed.subject for label, listed in problems.items()},
            solvers={label: spec for label, (_, spec, _) in solvers.items()},
            cells=cells,
            stats=_stats(file.stats or StatsSettings(), list(solvers), problems, cells),
            notices=[text.format(_some(labels)) for text, labels in notices.items()],
            problem_notes=[
                f"{label}: {note}"
                for label, each in problems.items()
                for note in (*each.subject.problem.model.notes, *each.notes)
            ],
            earlier_folders=[
                found
                for each in problems.values()
                if (found := folder_named(each.entry.initial, path.parent))
            ],
        )


def split_entry(
    kind: type[Entry], keys: dict[str, Any], own: Callable[[str], type[Settings]]
) -> tuple[Entry, dict[str, Any]]:
    """The keys that every entry takes, checked, and the problem's or solver's own."""
    settings: type[Settings] = Settings
    if name := keys.get("name", OWN if kind is ProblemEntry else None):
        with inside("name"):
            settings = own(str(name))
    known = kind.model_fields | settings.model_fields
    for key in keys:
        hint = suggestion(key, known)
        if key not in (*known, *settings.spellings) and (name or "'name'" in hint):
            raise InputError(f"unknown key; {hint}", key)
    # A plug-in may have had a setting of one of these names first.
    theirs = {"initial", "time_limit"} & settings.model_fields.keys()
    common = {key: keys[key] for key in keys if key in kind.model_fields and key not in theirs}
    return kind.check(common), {key: value for key, value in keys.items() if key not in common}


def find_label(name: str, labels: list[str], kind: str) -> str:
    """The label as the experiment spells it."""
    matches = [label for label in labels if label.lower() == name.lower()]
    if name not in labels and len(matches) != 1:
        raise InputError(f"there is no {kind} {shown(name)}; {suggestion(name, labels)}")
    return name if name in labels else matches[0]


def origin_of(provider: Provider | None) -> Origin | None:
    return provider.origin() if provider else None


def _keys(raw: Any) -> dict[str, Any]:
    return {"name": raw} if isinstance(raw, str) else lower_keys(raw)


def _files(pattern: Any, folder: Path) -> list[Any]:
    if not isinstance(pattern, str) or not glob.has_magic(pattern) or (folder / pattern).exists():
        return [pattern]
    if found := sorted(glob.glob(pattern, root_dir=folder, recursive=True)):
        return list(found)
    raise InputError(f"no file matches {folder / pattern}; check the pattern", "instance")


def _names(pattern: Any) -> list[Any]:
    if not isinstance(pattern, str) or not glob.has_magic(pattern) or pattern in PROBLEMS:
        return [pattern]
    if found := [name for name in PROBLEMS.matching(pattern) if name != OWN]:
        return list(found)
    raise InputError(f"no problem matches {shown(pattern)}; `emo list problems` shows all", "name")


def _expand(keys: dict[str, Any], folder: Path) -> Iterator[dict[str, Any]]:
    choices = {key: as_list(keys[key]) for key in EXPANDING if key in keys and "name" in keys}
    if "name" in choices:
        choices["name"] = [name for each in choices["name"] for name in _names(each)]
    if "instance" in choices:
        choices["instance"] = [
            path for each in choices["instance"] for path in _files(each, folder)
        ]
    for key, values in choices.items():
        if not values:
            raise InputError("is an empty list; give a value", key)
    if math.prod(map(len, choices.values())) > MAX_PROBLEMS:
        raise InputError(f"expands to over {MAX_PROBLEMS:,} problems; split the study")
    for chosen in itertools.product(*choices.values()):
        yield keys | dict(zip(choices, chosen, strict=True))


def _problems(
    file: ExperimentFile, folder: Path, read_folder: FolderReader | None
) -> dict[str, _Listed]:
    problems: dict[str, _Listed] = {}
    for index, raw in enumerate(file.problems):
        with inside("problems", index):
            for keys in _expand(_keys(raw), folder):
                entry, settings = split_entry(
                    ProblemEntry, keys, lambda name: PROBLEMS[name].settings
                )
                settings.setdefault("stop_at_front", file.stop_at_front)
                spec = ProblemSpec.check(entry.name, settings, folder).surveyed()
                problem = spec.build(entry.label)
                if problem.label == OWN and not entry.label:
                    raise InputError("is required for your own problem; add it", "label")
                _require_new(problem.label, problems, "problem")
                if problem.label == "all":
                    raise InputError("'all' stands for all problems in tables; rename it", "label")
                if len(problems) == MAX_PROBLEMS:
                    raise InputError(f"there are over {MAX_PROBLEMS:,} problems; split the study")
                subject = Subject(spec, problem, origin_of(PROBLEMS[spec.name].provider))
                notes: list[str] = []
                if entry.initial is not None:
                    problem, notes = with_initial(
                        problem, entry.initial, folder, subject.model_key, read_folder
                    )
                    subject = replace(subject, problem=problem)
                problems[problem.label] = _Listed(index, entry, subject, notes)
    return problems


def _solvers(file: ExperimentFile) -> dict[str, tuple[SolverEntry, SolverSpec, Origin | None]]:
    solvers: dict[str, tuple[SolverEntry, SolverSpec, Origin | None]] = {}
    for index, raw in enumerate(file.solvers):
        with inside("solvers", index):
            entry, parameters = split_entry(
                SolverEntry, _keys(raw), lambda name: SOLVERS[name].parameters
            )
            spec = SolverSpec.check(entry.name, parameters)
            _require_new(entry.label or spec.name, solvers, "solver")
            solvers[entry.label or spec.name] = entry, spec, origin_of(spec.solver.provider)
    return solvers


def _chosen(listed: _Listed, solvers: list[str]) -> list[tuple[int, str]]:
    with inside("problems", listed.index, "solvers"):
        chosen = {find_label(name, solvers, "solver") for name in listed.entry.solvers}
    return [(index, label) for index, label in enumerate(solvers) if label in chosen or not chosen]


def _require_new(label: str, taken: dict[str, Any], kind: str) -> None:
    if label in taken:
        raise InputError(f"two {kind}s are labelled {label!r}; give each its own `label`", "label")


def _cell(
    file: ExperimentFile,
    listed: _Listed,
    index: int,
    label: str,
    entry: SolverEntry,
    spec: SolverSpec,
    origin: Origin | None,
    forced_budget: int | None,
    notices: dict[str, list[str]],
) -> Cell:
    subject, problem = listed.subject, listed.subject.problem
    with inside("solvers", index):
        spec.require_fit(problem)
    budget = forced_budget or listed.entry.evaluations or file.evaluations
    time_limit = listed.entry.time_limit or file.time_limit
    if (budget := budget or (MAX_EVALUATIONS if time_limit else None)) is None:
        raise InputError("is required; add, say, `evaluations: 10_000`", "evaluations")
    requested = entry.population or listed.entry.population or file.population
    try:
        size = spec.checked_size(problem, requested, budget)
    except InputError as error:
        # Point at the entry whose value applied.
        if getattr(entry, str(error.keys[0]), None):
            error.keys = ("solvers", index, *error.keys)
        elif getattr(listed.entry, str(error.keys[0])):
            error.keys = ("problems", listed.index, *error.keys)
        raise

    solver, texts = spec.solver, []
    if solver.population != "none" and size != requested:
        texts.append(f"{{}}: population {requested} becomes {size} to fit the weight lattice")
    if problem.priority.kind != "none" and not (solver.priority or solver.wrapper):
        texts.append("{}: priorities only filter the result, as with -post; they guide no search")
    remarks = solver.parameters.check(spec.parameters).remarks(problem.model.workers)
    texts += [f"{{}}: {each}" for each in remarks]
    for text in texts:
        notices.setdefault(text, []).append(label)
    return Cell.of(subject, label, spec, origin, budget, size, time_limit)


def _some(labels: list[str]) -> str:
    return ", ".join(dict.fromkeys(labels))


def _stats(
    settings: StatsSettings, solvers: list[str], problems: dict[str, _Listed], cells: list[Cell]
) -> StatsSettings:
    with inside("stats"):
        require_scorable(
            settings.indicators, [each.subject.problem for each in problems.values()], cells
        )
    for label, listed in problems.items():
        objectives = len(listed.subject.problem.objectives)
        if isinstance(settings.hv_reference, list) and len(settings.hv_reference) != objectives:
            message = f"needs one value for each of the {objectives} objectives of {label}"
            raise InputError(message, "stats", "hv_reference")
    if settings.published:
        read_published(settings.published)
    with inside("stats", "control"):
        control = (
            find_label(settings.control, solvers, "solver") if settings.control else solvers[0]
        )
    return settings.model_copy(update={"control": control})
