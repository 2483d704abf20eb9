"""Names for the kinds of array that cross the border to the kernels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]  # always float64; NumPy's hints lose the width in arithmetic
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
