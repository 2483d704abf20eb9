"""Stored solutions as rows of a table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from emo_runner.core.problem import Plan
from emo_runner.core.result import Record
from emo_runner.errors import InputError
from emo_runner.execution.study import matching
from emo_runner.store.folder import Folder
from emo_runner.store.manifest import StoredProblem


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

    def solutions(self, problem: StoredProblem, best: bool) -> list[tuple[Record, int]]:
        """Each solution as its run and its row in that run's population."""
        records = self.folder.records(
            lambda cell, seed: (
                cell.problem == problem.label and cell.solver in self.solvers and seed in self.seeds
            ),
            self.warn,
        )
        found = [(record, row) for record in records for row in _shown_rows(record)]
        if not best or not found:
            return found
        if feasible := [(record, row) for record, row in found if record.status == "ok"]:
            f = np.array([record.population.f[row] for record, row in feasible])
            return [feasible[i] for i in problem.description.priority().best(f)]
        return [min(found, key=lambda pair: pair[0].population.violation[pair[1]])]


def _shown_rows(record: Record) -> list[int]:
    """The best solutions, or the least violating one if none is feasible."""
    return record.best.tolist() or record.population.violation.argsort(kind="stable")[:1].tolist()


def solution_rows(selection: Selection, best: bool) -> Iterator[Sequence[object]]:
    """A header and the solutions. A column that a problem lacks is left empty."""
    descriptions = [problem.description for problem in selection.problems]
    objectives = list(dict.fromkeys(name for each in descriptions for name in each.objectives))
    variables = list(dict.fromkeys(name for each in descriptions for name in each.variables))
    found = [selection.solutions(problem, best) for problem in selection.problems]
    infeasible = any(record.status != "ok" for solutions in found for record, _ in solutions)
    if infeasible:
        selection.warn(
            "runs without a feasible solution give their least violating one; see `violation`"
        )
    if not any(found):
        selection.warn("none of the chosen runs has finished; see runs.csv")
    header = ["problem", "solver", "seed"]
    header += [f"{name} (objective)" if name in header else name for name in objectives]
    taken = {*header, "violation"}
    header += [f"{name} (variable)" if name in taken else name for name in variables]
    yield header + ["violation"] * infeasible
    for description, solutions in zip(descriptions, found, strict=True):
        for record, row in solutions:
            f = dict(zip(description.objectives, record.population.f[row].tolist(), strict=True))
            # An imported run has no variables.
            x = dict(zip(description.variables, record.population.x[row].tolist(), strict=False))
            x |= {name: labels[int(x[name])] for name, labels in description.choices.items() if x}
            violation = [float(record.population.violation[row])] * infeasible
            values = [*map(f.get, objectives), *map(x.get, variables), *violation]
            yield [record.problem, record.solver, record.seed, *map(_brief, values)]


def schedule_of(selection: Selection, best: bool, number: int) -> tuple[Plan, str]:
    """The plan of the solution in row `number` of the export, and which solution that is."""
    if len(selection.problems) > 1:
        raise InputError("a schedule is for one problem; choose it with --problem", "--schedule")
    stored = selection.problems[0]
    problem = selection.folder.rebuild(stored)
    if problem is None or problem.model.schedule is None:
        raise InputError(f"{stored.label} has no schedules; only cjsp and mobcpp do")
    solutions = selection.solutions(stored, best)
    if not 1 <= number <= len(solutions):
        raise InputError(f"the chosen runs have {len(solutions)} solutions", "--solution")
    record, row = solutions[number - 1]
    values = zip(problem.objectives, record.population.f[row], strict=True)
    about = (
        f"solution {number} of {len(solutions)} ({record.solver}, seed {record.seed}): "
        + ", ".join(f"{name} = {value:g}" for name, value in values)
    )
    return problem.model.schedule(problem.admitted(record.population.x[[row]])[0]), about


def _brief(value: object) -> object:
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        else value
    )
