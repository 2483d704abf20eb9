"""Stored solutions as rows of a table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emo_runner.analysis.designs import Columns, Designs, brief
from emo_runner.core.problem import Plan, Problem
from emo_runner.core.result import Record
from emo_runner.errors import InputError
from emo_runner.execution.study import matching
from emo_runner.files.source import Source
from emo_runner.files.table import csv_text
from emo_runner.store.folder import Folder
from emo_runner.store.manifest import StoredCell, StoredProblem


@dataclass(frozen=True)
class Selection:
    """Some of a folder's runs."""

    folder: Folder
    problems: list[StoredProblem]
    solvers: set[str]
    seeds: set[int]
    warn: Callable[[str], None]

    @classmethod
    def of(
        cls,
        folder: Folder,
        problems: Sequence[str],
        solvers: Sequence[str],
        seeds: Sequence[int],
        warn: Callable[[str], None],
    ) -> "Selection":
        manifest = folder.manifest
        labels = matching([each.label for each in manifest.problems], problems, "problem")
        known = {seed for cell in manifest.cells for seed in cell.seeds}
        if unknown := set(seeds) - known:
            span = f"its seeds lie in {min(known)}..{max(known)}"
            raise InputError(f"the experiment has no seed {min(unknown)}; {span}", "--seed")
        return cls(
            folder,
            [each for each in manifest.problems if each.label in labels],
            matching([each.label for each in manifest.solvers], solvers, "solver"),
            set(seeds) or known,
            warn,
        )

    def includes(self, cell: StoredCell, seed: int) -> bool:
        return cell.solver in self.solvers and seed in self.seeds

    def records(self, problem: StoredProblem) -> Iterator[Record]:
        return self.folder.records(
            lambda cell, seed: cell.problem == problem.label and self.includes(cell, seed),
            self.warn,
        )

    def pool(self, problem: StoredProblem) -> Designs:
        """What the best of all runs are chosen from."""
        return Designs.of(problem, self.records(problem), to_pool=True)

    def designs(self, problem: StoredProblem, best: bool) -> Designs:
        return self.pool(problem).best() if best else Designs.of(problem, self.records(problem))


def solution_rows(selection: Selection, best: bool) -> Iterator[Sequence[object]]:
    """A header and the solutions."""
    found = [selection.designs(problem, best) for problem in selection.problems]
    if any(each.violation.any() for each in found):
        selection.warn(
            "runs without a feasible solution give their least violating one; see `violation`"
        )
    if not any(found):
        selection.warn("none of the chosen runs has finished; see runs.csv")
    return exported(found)


def exported(found: Sequence[Designs]) -> Iterator[Sequence[object]]:
    columns = Columns([each.problem for each in found])
    infeasible = any(each.violation.any() for each in found)
    yield columns.header + ["violation"] * infeasible
    for designs in found:
        for row, violation in zip(columns.rows(designs), designs.violation.tolist(), strict=True):
            yield row + [brief(violation)] * infeasible


def best_designs(path: Path, problem: Problem, model_key: str) -> tuple[Source, bool]:
    """For `initial:`, a folder's as CSV; and whether their values are this model's."""
    selection = Selection.of(Folder.open(path), (), (), (), lambda _: None)
    fitting = [
        each for each in selection.problems if {*problem.variables} <= {*each.description.variables}
    ]
    chosen = [each for each in fitting if each.label == problem.label] or fitting
    if len(chosen) != 1:
        found = "several problems, but none with this label," if chosen else "no problem"
        raise InputError(
            f"{path} has {found} with these variables; export one with `emo export --problem`, "
            "and name that file"
        )
    designs = selection.pool(chosen[0])
    designs = designs[np.flatnonzero(~np.isnan(designs.x).any(axis=1))].best()
    if not designs:
        raise InputError(f"{path} has no finished run of {chosen[0].label} with its variables")
    header, *rows = exported([designs])
    if not designs.violation.any() and {*problem.model.constraints} <= {*chosen[0].constraints}:
        header, rows = [*header, "violation"], [[*row, 0] for row in rows]
    source = Source(f"`emo export {path} --best`", csv_text([header, *rows]).encode())
    return source, chosen[0].model == model_key


def schedule_of(selection: Selection, best: bool, number: int) -> tuple[Plan, str]:
    """The plan of the solution in row `number` of the export, and which solution that is."""
    if len(selection.problems) > 1:
        raise InputError("a schedule is for one problem; choose it with --problem", "--schedule")
    stored = selection.problems[0]
    problem = selection.folder.rebuild(stored)
    if problem is None or problem.model.schedule is None:
        raise InputError(f"{stored.label} has no schedules; only cjsp and mobcpp do")
    designs = selection.designs(stored, best)
    if not 1 <= number <= len(designs):
        raise InputError(f"the chosen runs have {len(designs)} solutions", "--solution")
    (solver, seed), chosen = designs.runs[designs.run[number - 1]], designs[[number - 1]]
    values = zip(problem.objectives, chosen.f[0], strict=True)
    about = f"solution {number} of {len(designs)} ({solver}, seed {seed}): " + ", ".join(
        f"{name} = {value:g}" for name, value in values
    )
    return problem.model.schedule(problem.admitted(chosen.x)[0]), about
