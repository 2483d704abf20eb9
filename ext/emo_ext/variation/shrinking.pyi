from emo_ext.rng import Rng
from emo_ext.types import Floats

def shrinking_children(
    x: Floats,
    mates: Floats,
    lower: Floats,
    upper: Floats,
    progress: float,
    mutation_probability: float,
    rng: Rng,
) -> Floats: ...
