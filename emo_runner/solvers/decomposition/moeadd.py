"""MOEA/DD."""

from pydantic import Field

from emo_ext.decomposition.moeadd import Regions
from emo_ext.decomposition.scalarising import Pbi
from emo_ext.population import Population
from emo_ext.selection.directions import Directions
from emo_runner.core.settings import Number, Probability
from emo_runner.core.weights import lattice
from emo_runner.solvers.decomposition.parts import FAMILY, PBI, Decomposition
from emo_runner.solvers.registry import Use, solver
from emo_runner.solvers.search import Search


class Parameters(Decomposition):
    delta: Probability = Field(0.9, description="chance of mating within neighbouring regions")
    theta: Number = Field(5.0, ge=0, le=1e6, description="PBI's penalty on the offset")


@solver(
    "moeadd",
    "steady state: drops the worst by dominance and PBI from the most crowded region",
    paper="Li, Deb, Zhang and Kwong 2015",
    notes="As in PlatEMO, regions are angles about the origin, which `normalize` moves to the "
    "ideal point.",
    parameters=Parameters,
    use=Use.MANY,
    scalarising_function=PBI,
    **FAMILY,
)
def moeadd(search: Search, parameters: Parameters) -> Population:
    weights = lattice(search.size, search.objectives)
    regions = Regions(
        search.evaluator,
        search.random_population(),
        Directions(weights),
        parameters.neighbourhoods(weights),
        Pbi(weights, parameters.theta),
        search.variation,
        search.rng,
        parameters.delta,
    )
    while search.running(regions.population):
        regions.generation()
    return regions.population
