"""Names for the two kinds of array that cross the border to the kernels."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
