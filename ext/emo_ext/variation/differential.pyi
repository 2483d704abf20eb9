import numpy as np
from numpy.typing import NDArray

from emo_ext.population import Population
from emo_ext.rng import Rng
from emo_ext.types import Floats, Indices
from emo_ext.variation.real import RealVariation

def other_rows(size: int, count: int, rng: Rng) -> Indices: ...
def differentials(
    variation: RealVariation,
    population: Population,
    others: Indices,
    scale: float,
    rate: float,
    rng: Rng,
) -> Population: ...
def contest(
    members: Population, trials: Population, places: Indices, milder: NDArray[np.bool_] | None
) -> Population: ...
def settled(variation: RealVariation, x: Floats, every: int, rng: Rng) -> Floats: ...
