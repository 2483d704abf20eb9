"""Other tools' fronts, stored as runs."""

from pathlib import Path

import numpy as np

from emo_ext.types import Floats
from emo_runner.config.keys import as_json, digest
from emo_runner.config.load import find_label
from emo_runner.core.limits import MAX_OBJECTIVES
from emo_runner.core.problem import Description
from emo_runner.core.result import Result, Solutions
from emo_runner.core.settings import as_text
from emo_runner.core.space import numbered
from emo_runner.errors import InputError, inside
from emo_runner.files.matlab import read_matlab
from emo_runner.files.points import objectives_in, read_point_sets
from emo_runner.files.source import Source
from emo_runner.problems import PROBLEMS, ProblemSpec
from emo_runner.problems.registry import OWN
from emo_runner.problems.suites.scalable import Sized
from emo_runner.store.atomic import write_atomically
from emo_runner.store.folder import (
    IMPORTS,
    MANIFEST,
    Folder,
    read_imports,
    require_folder,
    run_name,
)
from emo_runner.store.manifest import ImportedCell, Manifest, StoredProblem
from emo_runner.store.run_file import encode


def import_fronts(
    files: list[Path], into: Path, problem_label: str, solver: str
) -> tuple[list[int], list[str]]:
    """Each set of points becomes a run with the next seed. Returns those seeds, and the files that
    were skipped because they had been imported before."""
    with inside("--solver"):
        solver = as_text(solver)
    require_folder(into)
    sources = [Source.read(path) for path in files]
    is_new = not (into / MANIFEST).exists()
    folder = Folder(into, Manifest(name=into.resolve().name)) if is_new else Folder.open(into)
    imports = read_imports(into)
    with inside("--problem"):
        problem = _problem(folder, as_text(problem_label), sources[0])
    if any(
        (cell.problem, cell.solver.lower()) == (problem.label, solver.lower()) and cell.evaluations
        for cell in folder.manifest.cells
    ):
        raise InputError(
            f"the experiment already runs {solver!r}; choose another label", "--solver"
        )

    key = digest(["imported", problem.label, solver, problem.description.objectives])
    cell = next((cell for cell in imports.cells if cell.key == key), None)
    if cell is None:
        names = problem.description.objectives
        cell = ImportedCell(
            problem=problem.label,
            solver=solver,
            key=key,
            evaluations=0,
            population=0,
            seeds=[],
            objectives=names,
        )
        imports.cells.append(cell)
    fronts, skipped = [], []
    for source in sources:
        if (origin := digest([str(Path(source.name).resolve()), source])) in cell.origins:
            skipped.append(source.name)
        else:
            fronts += _read(source, problem.description.objectives)
            cell.origins.append(origin)

    seeds = list(range(len(cell.seeds) + 1, len(cell.seeds) + len(fronts) + 1))
    cell.seeds += seeds
    for seed, f in zip(seeds, fronts, strict=True):
        solutions = Solutions(np.empty((len(f), 0)), f, np.zeros(len(f)))
        result = Result(solutions, 0, 0, 0.0, problem.description.priority().best(f))
        folder.save(run_name(key, seed), encode(result, run_name(key, seed)))
    if problem not in folder.manifest.problems:
        imports.problems.append(problem)
    if is_new:
        write_atomically(into / MANIFEST, folder.manifest.model_dump_json(indent=1))
    write_atomically(into / IMPORTS, imports.model_dump_json(indent=1))
    Folder.open(into).write_index({})
    return seeds, skipped


def _is_matlab(source: Source) -> bool:
    return source.name.lower().endswith(".mat") or source.data.startswith(b"MATLAB")


def _read(source: Source, objectives: list[str]) -> list[Floats]:
    if not _is_matlab(source):
        return read_point_sets(source, objectives)
    f = read_matlab(source)
    if f.shape[1] != len(objectives):
        raise source.error(
            0, f"has {f.shape[1]} columns; expected one for each of {', '.join(objectives)}"
        )
    return [f]


def _problem(folder: Folder, label: str, first: Source) -> StoredProblem:
    """One of the experiment's; a folder that holds only imports also takes new ones."""
    known = {problem.label: problem for problem in folder.manifest.problems}
    if label in known or any(cell.evaluations for cell in folder.manifest.cells):
        return known[find_label(label, list(known), "problem")]
    names = (
        numbered("f", read_matlab(first).shape[1]) if _is_matlab(first) else objectives_in(first)
    )
    if len(names) > MAX_OBJECTIVES:
        raise first.error(0, f"has over {MAX_OBJECTIVES} columns of objectives; is it transposed?")
    name, suffix, count = label.lower().partition("-m")
    if (
        name in PROBLEMS
        and issubclass(PROBLEMS[name].settings, Sized)
        and (count.isdecimal() or not suffix)
    ):
        # Reading the files then checks their columns against the problem's.
        spec = ProblemSpec.check(
            name, {"objectives": count or (2 if "zdt" in name else len(names))}
        )
        settings, description = as_json(spec.settings), spec.build().description
        return StoredProblem(label=label, name=name, settings=settings, description=description)
    description = Description(objectives=names, variables=[])
    return StoredProblem(label=label, name=OWN, settings={}, description=description)
