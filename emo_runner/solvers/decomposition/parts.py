"""Putting the shared MOEA/D sweep together."""

import math
from typing import Any

from pydantic import Field

from emo_ext.decomposition.scalarising import Scalariser
from emo_ext.decomposition.sweep import Breeder, Sweep
from emo_ext.population import Population
from emo_ext.types import Floats, Indices
from emo_runner.core.parameters import Operators
from emo_runner.core.settings import Integer
from emo_runner.core.weights import neighbourhoods
from emo_runner.solvers.search import Search

# The traits that every solver of the family has.
FAMILY: dict[str, Any] = {"population": "lattice", "min_objectives": 2}


class Decomposition(Operators):
    neighbours: Integer | None = Field(
        None, ge=2, description="weights in a neighbourhood; by default a tenth of them"
    )

    def neighbourhood_size(self, population: int) -> int:
        return min(self.neighbours or max(math.ceil(population / 10), 2), population)

    def neighbourhoods(self, weights: Floats) -> Indices:
        return neighbourhoods(weights, self.neighbourhood_size(len(weights)))


def new_sweep(
    search: Search,
    neighbours: Indices,
    scalariser: Scalariser,
    breeder: Breeder | None = None,
    **rules: Any,
) -> Sweep:
    """A sweep over a random population; `rules` are the keyword arguments of `Sweep`."""
    breeder = breeder or Breeder(search.variation)
    population = search.random_population()
    return Sweep(search.evaluator, population, neighbours, scalariser, breeder, search.rng, **rules)


def sweep_to_the_end(search: Search, sweep: Sweep) -> Population:
    while search.running(sweep.population):
        sweep.generation()
    return sweep.population
