from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from emo_ext.types import Floats, Indices

def digests(x: Floats) -> list[int]: ...
def packed(
    x: Floats,
    numbers: Sequence[int],
    rows: Sequence[int],
    values: Floats,
    flags: int,
    texts: dict[int, bytes],
    lookup: Lookup | None = None,
    base: int = 0,
) -> bytearray: ...
def scanned(
    words: NDArray[np.uint64], variables: int, width: int
) -> tuple[Indices, Indices, int]: ...

class Lookup:
    def get(self, key: int) -> int: ...
    def put(self, key: int, value: int) -> None: ...
    def update(self, keys: Indices, values: Indices) -> None: ...
