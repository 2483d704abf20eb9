"""What the suites with a kernel of numbered members share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from emo_ext.function import Function
from emo_ext.types import Floats
from emo_runner.core.problem import Knowledge, Model
from emo_runner.core.space import Space, numbered, unit_box
from emo_runner.errors import InputError
from emo_runner.problems.registry import Suite, register
from emo_runner.problems.suites.scalable import Sized


def with_constraints(function: Function) -> dict[str, Any]:
    """The fields of a `Model` whose function has its constraints for details."""
    count = function.details
    return {
        "constrained": count > 0,
        "constraints": numbered("g", count),
        "measured": list(range(count)),
    }


@dataclass(frozen=True)
class Family:
    """Its callables take a member's number, d variables, m objectives and n wanted points."""

    use: Suite
    notes: str
    # Also takes the settings.
    kernel: Callable[[int, int, int, Any], Function]
    front: Callable[[Any, int], Floats]
    variables: Callable[[int, int], int]
    objectives: Callable[[int], int]
    # The members that take any number of objectives.
    scalable: tuple[int, ...] = ()
    space: Callable[[int, int, int], Space] = lambda number, d, m: unit_box(d)
    settings: type[Sized] = Sized

    def register(self, name: str, number: int, summary: str, notes: str = "") -> None:
        build, notes = partial(self._build, name, number), f"{self.notes} {notes}".strip()
        register(name, summary, self.settings, build, self.use, notes=notes)

    def _build(self, name: str, number: int, settings: Sized) -> Model:
        m = settings.objectives or self.objectives(number)
        if m != self.objectives(number) and number not in self.scalable:
            message = f"{name} always has {self.objectives(number)} objectives; remove the key"
            raise InputError(message, "objectives")
        d = settings.variables or self.variables(number, m)
        kernel = partial(self.kernel, number, d, m, settings)
        return Model(
            **with_constraints(kernel()),
            function=kernel,
            space=self.space(number, d, m),
            objectives=numbered("f", m),
            tags=settings.tags(self.variables(number, m)),
            known=Knowledge(pareto_front=lambda n: self.front(kernel(), n)),
        )
