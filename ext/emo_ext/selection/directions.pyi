from emo_ext.rng import Rng
from emo_ext.types import Floats, Indices

class Directions:
    count: int
    objectives: int
    def __init__(self, vectors: Floats) -> None: ...
    def attach(self, points: Floats) -> tuple[Indices, Floats, Floats]: ...

def reciprocal_intercepts(points: Floats) -> Floats | None: ...
def normalise(f: Floats, rows: Indices, ideal: Floats, strict: bool) -> Floats: ...
def niching(
    lines: Indices,
    scores: Floats,
    directions: int,
    kept: int,
    count: int,
    rng: Rng,
    preferred: int = 0,
    outer_until: int = 1,
) -> Indices: ...
def lower_ideal(ideal: Floats, f: Floats, violation: Floats) -> None: ...
