from emo_ext.decomposition.scalarising import Scalariser
from emo_ext.types import Floats, Indices

class AdaptiveNorm(Scalariser):
    @property
    def exponents(self) -> Floats: ...
    def adapt(self, f: Floats, nadir: Floats, subproblems: Indices) -> None: ...
