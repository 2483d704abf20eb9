from emo_ext.decomposition.scalarising import Scalariser
from emo_ext.types import Floats

class GrossTchebycheff(Scalariser):
    def __init__(self, weights: Floats, length: int) -> None: ...
