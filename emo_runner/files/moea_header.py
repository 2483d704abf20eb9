"""The comments with which a file of the MOEA Framework says what its columns are."""

import itertools
import re
from dataclasses import dataclass

from emo_runner.files.columns import Column, Role, unnamed
from emo_runner.files.source import Source

_COUNTS = re.compile(r"(?:numberof)?(variables|objectives|constraints)")
_DEFINITION = re.compile(r"(objective|constraint)\.(\d{1,6})\.definition")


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

    def maximized(self) -> list[int]:
        """From 0."""
        return [
            number - 1
            for (kind, number), text in self.definitions.items()
            if kind == "objective" and "maximize" in text.lower()
        ]
