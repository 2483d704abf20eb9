"""Designs of one problem from several runs, and the columns that they are exported in."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from emo_ext.types import Floats, Indices
from emo_runner.core.problem import Description
from emo_runner.core.result import Record, pooled_margins
from emo_runner.store.manifest import StoredProblem


@dataclass(frozen=True)
class Designs:
    problem: StoredProblem
    # Solvers with seeds, and each design's place in that list.
    runs: Sequence[tuple[str, int]]
    run: Indices
    # The objectives, variables and outputs side by side, NaN where unknown; then the violation.
    values: Floats
    # The runs' own, pooled.
    margins: Floats | None = None

    @classmethod
    def of(
        cls, problem: StoredProblem, records: Iterable[Record], to_pool: bool = False
    ) -> "Designs":
        """Each run's best, or its least violating one if none is feasible.

        Margins count from designs that need not be among the best, so a pool takes those too.
        """
        about, runs = problem.description, []
        m, d = len(about.objectives), len(about.variables)
        tables = [np.empty((0, m + d + len(about.outputs) + 1))]
        has_slack, margins = about.priority().slack, []
        for record in records:
            population = record.population
            whole = to_pool and (has_slack or record.margins is not None)
            margins.append((record.margins, record.coarse))
            rows = np.flatnonzero(population.violation == 0) if whole else record.best
            if not len(rows):
                rows = population.violation.argsort(kind="stable")[:1]
            table = np.full((len(rows), tables[0].shape[1]), np.nan)
            table[:, :m], table[:, -1] = population.f[rows], population.violation[rows]
            if population.x.shape[1]:  # an imported run has no variables
                table[:, m:-1] = np.hstack([population.x[rows], population.outputs[rows]])
            tables.append(table)
            runs.append((record.solver, record.seed))
        run = np.repeat(np.arange(len(runs)), [len(each) for each in tables[1:]])
        return cls(problem, runs, run, np.vstack(tables), pooled_margins(margins))

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Indices | Sequence[int]) -> "Designs":
        return replace(self, run=self.run[rows], values=self.values[rows])

    @property
    def about(self) -> Description:
        return self.problem.description

    @property
    def names(self) -> list[str]:
        return [*self.about.objectives, *self.about.variables, *self.about.outputs]

    @property
    def f(self) -> Floats:
        return self.values[:, : len(self.about.objectives)]

    @property
    def x(self) -> Floats:
        return self.values[:, len(self.about.objectives) :][:, : len(self.about.variables)]

    @property
    def violation(self) -> Floats:
        return self.values[:, -1]

    def contenders(self) -> "Designs":
        """Without those that a level before the last drops, where there are margins. A filter that
        removed the designs from which they count would otherwise move the margins."""
        priority = self.about.priority().widened(self.margins)
        if not priority.slack or len(priority.groups) < 2 or self.violation.all():
            return self
        feasible = np.flatnonzero(self.violation == 0)
        earlier = priority.up_to(len(priority.groups) - 1)
        return self[feasible[earlier.undominated(self.f[feasible])]]

    def ties(self) -> list[str]:
        """A note on the runs' own margins, if they have any."""
        margins = () if self.margins is None else self.margins
        named = zip(self.about.objectives, margins, strict=False)
        text = ", ".join(f"{margin:.2g} in {name}" for name, margin in named if margin)
        return [f"Too small for the runs to resolve, and so taken for ties: {text}"] * bool(text)

    def best(self) -> "Designs":
        """What nothing dominates, by the priorities; or else the least violating design."""
        if not len(feasible := np.flatnonzero(self.violation == 0)):
            return self[self.violation.argsort(kind="stable")[:1]]
        priority = self.about.priority().widened(self.margins)
        return self[feasible[priority.best(self.f[feasible])]]


class Columns:
    """Of one or more problems. A column that a problem lacks is left empty."""

    def __init__(self, problems: Sequence[StoredProblem], last: Sequence[str] = ()) -> None:
        self.header = ["problem", "solver", "seed"]
        self._places: dict[tuple[str, str], int] = {}
        reserved = {"objective": {*last} - {"violation"}, "variable": {"violation", *last}}
        for kind in ("objective", "variable", "output"):
            taken = {*self.header, *reserved.get(kind, reserved["variable"])}
            for name in (
                name for each in problems for name in getattr(each.description, f"{kind}s")
            ):
                if self._places.setdefault((kind, name), len(self.header)) == len(self.header):
                    self.header.append(f"{name} ({kind})" if name in taken else name)

    def places(self, about: Description) -> list[int]:
        """Of its objectives, variables and outputs."""
        kinds = {
            "objective": about.objectives,
            "variable": about.variables,
            "output": about.outputs,
        }
        return [self._places[kind, name] for kind, names in kinds.items() for name in names]

    def rows(self, designs: Designs) -> Iterator[list[object]]:
        about, places = designs.about, self.places(designs.about)
        labels = {self._places["variable", name]: each for name, each in about.choices.items()}
        for run, values in zip(designs.run.tolist(), designs.values, strict=True):
            row: list[object] = [designs.problem.label, *designs.runs[run]]
            row += [None] * (len(self.header) - len(row))
            for place, value in zip(places, values.tolist(), strict=False):
                if value == value:
                    row[place] = labels[place][int(value)] if place in labels else brief(value)
            yield row


def brief(value: float) -> float:
    return int(value) if value.is_integer() and abs(value) < 1e15 else value
