"""What the suites with a free number of objectives share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from pydantic import Field

from emo_ext.function import Function
from emo_ext.types import Floats
from emo_runner.core.limits import MAX_OBJECTIVES, MAX_VARIABLES
from emo_runner.core.priority import Priority
from emo_runner.core.problem import Knowledge, Model
from emo_runner.core.settings import Integer
from emo_runner.core.space import Space, numbered, unit_box
from emo_runner.problems.registry import ProblemSettings, register


class Sized(ProblemSettings):
    objectives: Integer | None = Field(None, ge=2, le=MAX_OBJECTIVES, description="how many")
    variables: Integer | None = Field(None, ge=1, le=MAX_VARIABLES, description="how many")

    def tags(self, usual_variables: int) -> tuple[str, ...]:
        tags = [f"m{self.objectives}"] if self.objectives else []
        if self.variables not in (None, usual_variables):
            tags.append(f"d{self.variables}")
        return tuple(tags)


class Spherical(Sized):
    exact_cosine: bool = Field(
        True, description="make cos(pi/2) exactly 0; false gives PlatEMO's 6e-17"
    )


@dataclass(frozen=True)
class Scalable:
    """Its callables take d variables, m objectives and n wanted front points."""

    name: str
    summary: str
    kernel: Callable[[int, int, bool], Function]
    variables: Callable[[int], int]
    front: Callable[[int, int], Floats]
    space: Callable[[int, int], Space] = lambda d, m: unit_box(d)
    optimum: Callable[[Priority], Floats | None] | None = None
    objectives: int = 3

    def build(self, settings: Spherical) -> Model:
        m = settings.objectives or self.objectives
        d = settings.variables or self.variables(m)
        return Model(
            function=partial(self.kernel, d, m, settings.exact_cosine),
            space=self.space(d, m),
            objectives=numbered("f", m),
            tags=settings.tags(self.variables(m)),
            known=Knowledge(pareto_front=lambda n: self.front(n, m), optimum=self.optimum),
        )

    def register(self) -> None:
        register(self.name, self.summary, Spherical, self.build)
