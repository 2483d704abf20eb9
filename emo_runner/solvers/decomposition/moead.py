"""MOEA/D."""

from typing import Annotated, Literal

from pydantic import Field

from emo_ext.decomposition.scalarising import NormalisedTchebycheff, Pbi, Scalariser, Tchebycheff
from emo_ext.population import Population
from emo_ext.types import Floats
from emo_runner.core.settings import Number, any_case
from emo_runner.core.weights import lattice
from emo_runner.solvers.decomposition.parts import (
    FAMILY,
    Decomposition,
    new_sweep,
    sweep_to_the_end,
)
from emo_runner.solvers.registry import solver
from emo_runner.solvers.search import Search

Scalarising = Literal["pbi", "tchebycheff", "normalised-tchebycheff", "modified-tchebycheff"]


class Parameters(Decomposition):
    scalarising: Annotated[Scalarising, any_case] = Field(
        "pbi", description="the function that a subproblem minimises"
    )
    theta: Number = Field(5.0, ge=0, le=1e6, description="PBI's penalty on the offset")

    def scalariser(self, weights: Floats) -> Scalariser:
        match self.scalarising:
            case "pbi":
                return Pbi(weights, self.theta)
            case "tchebycheff":
                return Tchebycheff(weights)
            case "normalised-tchebycheff":
                return NormalisedTchebycheff(weights)
            case "modified-tchebycheff":
                return Tchebycheff(1 / weights)


@solver(
    "moead",
    "decomposition into scalar subproblems that share solutions with their neighbours",
    paper="Zhang and Li 2007",
    parameters=Parameters,
    **FAMILY,
)
def moead(search: Search, parameters: Parameters) -> Population:
    weights = lattice(search.size, search.objectives)
    sweep = new_sweep(search, parameters.neighbourhoods(weights), parameters.scalariser(weights))
    return sweep_to_the_end(search, sweep)
