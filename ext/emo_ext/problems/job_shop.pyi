import numpy as np
from numpy.typing import NDArray

from emo_ext.function import Function
from emo_ext.types import Floats

class JobShop(Function):
    def __init__(self, shop: object) -> None: ...
    def timetable(self, x: Floats) -> NDArray[np.int64]: ...
