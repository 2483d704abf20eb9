from emo_ext.rng import Rng
from emo_ext.types import Floats
from emo_ext.variation.base import Variation

def mated(variation: Variation, mothers: Floats, fathers: Floats, rng: Rng) -> Floats: ...
