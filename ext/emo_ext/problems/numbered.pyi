from emo_ext.function import Function
from emo_ext.types import Floats

class Numbered(Function):
    number: int
    def obstruction(self, f: Floats) -> Floats: ...
