"""Nearest neighbours between two sets of points."""
import numpy as np

from emo_ext.memory cimport Buffer, check_matrix
from emo_ext.simd cimport BLOCK, blocks_for, loops, to_blocks

# Points per pass, so that their blocks stay in the cache.
cdef Py_ssize_t CHUNK = 1024


def nearest_both_ways(const double[:, ::1] a not None, const double[:, :] b not None):
    """The distance from each row of a to b, and from each row of b to a."""
    cdef Py_ssize_t m = a.shape[1], start = 0, size, i
    check_matrix(a, m)
    check_matrix(b, m)
    if m == 0:
        raise ValueError("points need a coordinate")
    cdef double[::1] from_a = np.full(a.shape[0], np.inf)
    cdef double[::1] from_b = np.full(blocks_for(b.shape[0]) * BLOCK, np.inf)
    cdef Buffer store = Buffer()
    cdef double* blocks
    while start < b.shape[0]:
        size = min(CHUNK, b.shape[0] - start)
        blocks = to_blocks(store, b[start:start + size])
        for i in range(a.shape[0]):
            from_a[i] = min(from_a[i],
                            loops.lower_distances(blocks, size, m, &a[i, 0], &from_b[start]))
        start += size
    return np.sqrt(from_a), np.sqrt(from_b)[:b.shape[0]]
