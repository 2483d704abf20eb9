from emo_ext.rng import Rng
from emo_ext.types import Floats, Indices

def children(
    x: Floats, steps: Floats, options: Floats, count: int, rng: Rng, parents: Indices | None = None
) -> Floats: ...
