"""The comments with which a file of the MOEA Framework says what its columns are."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emo_ext.types import Floats
from emo_runner.errors import shown
from emo_runner.files.columns import Column, Role, unnamed
from emo_runner.files.number_table import NumberTable, Rows
from emo_runner.files.source import Source

_COUNTS = re.compile(r"(?:numberof)?(variables|objectives|constraints)")
_DEFINITION = re.compile(r"(objective|constraint)\.(\d{1,6})\.definition")
_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*([eE][-+]?\d+)?|Infinity)")
# The framework's Settings.EPS.
_DEFAULT_EPSILON = 1e-10


@dataclass(frozen=True)
class MoeaHeader:
    problem: str
    counts: dict[str, int]
    # By the kind, objective or constraint, and the number from 1.
    definitions: dict[tuple[str, int], str]

    @classmethod
    def of(cls, source: Source) -> "MoeaHeader | None":
        """Version 5 writes NumberOfObjectives=2, and earlier ones Objectives = 2."""
        problem, counts, definitions = "", {}, {}
        for line in itertools.takewhile(lambda line: line.strip()[:1] in "#", source.lines()):
            key, _, value = (part.strip() for part in line.strip().lstrip("#").partition("="))
            if (count := _COUNTS.fullmatch(key.lower())) and re.fullmatch("[0-9]{1,6}", value):
                counts[count[1]] = int(value)
            elif defined := _DEFINITION.fullmatch(key.lower()):
                definitions[defined[1], int(defined[2])] = value
            elif key.lower() == "problem":
                problem = value
        if listed := sum(kind == "objective" for kind, _ in definitions):
            counts.setdefault("objectives", listed)
        return cls(problem, counts, definitions) if "objectives" in counts else None

    def columns(self, source: Source, width: int) -> list[Column]:
        """The variables may have been left out, and the constraints too."""
        objectives, constraints = self.counts["objectives"], self.counts.get("constraints", 0)
        variables = self.counts.get("variables", 0)
        for before, after in ((variables, constraints), (0, constraints), (0, 0)):
            if before + objectives + after == width:
                return unnamed(
                    (Role.VARIABLE, before), (Role.OBJECTIVE, objectives), (Role.CONSTRAINT, after)
                )
        raise source.error(
            1,
            f"its header gives {variables} variables, {objectives} objectives and {constraints} "
            f"constraints, but its rows have {width} values; mend the header",
        )

    def maximized(self) -> list[bool] | None:
        """Of each objective; None unless the header gives every direction."""
        numbers = range(1, self.counts["objectives"] + 1)
        kinds = [_parsed(self.definitions.get(("objective", n), ""))[0] for n in numbers]
        if not {"Minimize", "Maximize"}.issuperset(kinds):
            return None
        return [kind == "Maximize" for kind in kinds]

    def violations(self, table: NumberTable, columns: Sequence[Column], rows: Rows) -> Floats:
        """Of those `columns` that are constraints. Before version 5, each held at 0."""
        total = np.zeros(len(table.lines[rows]))
        first = table.layout.width - self.counts.get("constraints", 0)
        for each in columns:
            if each.role != Role.CONSTRAINT:
                continue
            definition = self.definitions.get(("constraint", each.place - first + 1), "Equal(0)")
            violation = _violation(definition, table.numbers(rows, [each.place])[:, 0])
            if violation is None:
                message = (
                    f"the constraint {shown(definition)} is not known; save only feasible "
                    "solutions, without constraints"
                )
                raise table.source.error(1, message)
            total += violation
        return total


def _parsed(definition: str) -> tuple[str, list[float]]:
    """The class and the numbers of one such as LessThan("name",10.0,1.0E-10)."""
    kind, _, arguments = _QUOTED.sub("", definition).partition("(")
    words = [word.strip() for word in arguments.rstrip(") ").split(",")]
    numbers = [float(word) for word in words if _NUMBER.fullmatch(word)]
    return kind.strip().rpartition(".")[2], numbers


def _violation(definition: str, values: Floats) -> Floats | None:
    """As the framework judges it: its epsilon loosens a limit that may be reached, and tightens
    one that may not. None if the constraint is not one of its own."""
    kind, numbers = _parsed(definition)
    limits = 2 if kind in ("Between", "Outside") else 1
    if len(numbers) not in (limits, limits + 1):
        return None
    low, high = numbers[0], numbers[limits - 1]
    epsilon = numbers[limits] if len(numbers) > limits else _DEFAULT_EPSILON
    above, below = values - high, low - values
    beyond = np.maximum(above, below)
    holds = {
        "LessThan": below > epsilon,
        "LessThanOrEqual": above <= epsilon,
        "GreaterThan": above > epsilon,
        "GreaterThanOrEqual": below <= epsilon,
        "Equal": beyond <= epsilon,
        "NotEqual": beyond > epsilon,
        "Between": beyond <= epsilon,
        "Outside": (beyond > epsilon) | (beyond == 0),
    }.get(kind)
    return None if holds is None else np.where(holds, 0, np.maximum(abs(beyond), _DEFAULT_EPSILON))
