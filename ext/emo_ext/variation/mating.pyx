"""An encoding's operators on plain arrays, for searches that keep no population."""
import numpy as np

from emo_ext.memory cimport check_matrix, new_matrix
from emo_ext.rng cimport Rng
from emo_ext.variation.base cimport Variation


def mated(Variation variation not None, const double[:, ::1] mothers not None,
          const double[:, ::1] fathers not None, Rng rng not None):
    """A child of each pair of rows, which must be solutions of that encoding."""
    cdef Py_ssize_t width = variation.variables, i
    cdef double* children
    cdef double[::1] spare = np.empty(width)
    check_matrix(mothers, width)
    check_matrix(fathers, width)
    if mothers.shape[0] != fathers.shape[0]:
        raise ValueError("expected a father for each mother")
    result = new_matrix(mothers.shape[0], width, &children)
    for i in range(mothers.shape[0]):
        variation.mate(rng, &mothers[i, 0], &fathers[i, 0], children + i * width, &spare[0], False)
    return result
