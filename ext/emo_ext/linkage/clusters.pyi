from emo_ext.rng import Rng
from emo_ext.types import Floats, Indices

def balanced_clusters(f: Floats, count: int, rng: Rng) -> tuple[Indices, Indices, Indices]: ...
