"""Euclidean distances between sets of points."""
import numpy as np

from libc.math cimport INFINITY

from emo_ext.memory cimport Buffer, check_matrix
from emo_ext.simd cimport BLOCK, blocks_for, loops, new_row, to_blocks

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
        with nogil:
            for i in range(a.shape[0]):
                from_a[i] = min(from_a[i],
                                loops.lower_distances(blocks, size, m, &a[i, 0], &from_b[start]))
        start += size
    return np.sqrt(from_a), np.sqrt(from_b)[:b.shape[0]]


def squared_distances(const double[:, ::1] a not None, const double[:, :] b not None):
    """Between every row of a and every row of b."""
    cdef Py_ssize_t m = max(a.shape[1], 1), i
    check_matrix(a, m)
    check_matrix(b, m)
    cdef Py_ssize_t padded = max(blocks_for(b.shape[0]), 1) * BLOCK
    cdef double[:, ::1] table = np.full((a.shape[0], padded), np.inf)
    cdef Buffer store = Buffer()
    cdef const double* blocks = to_blocks(store, b)
    for i in range(a.shape[0]):
        loops.lower_distances(blocks, b.shape[0], m, &a[i, 0], &table[i, 0])
    return np.asarray(table)[:, :b.shape[0]].copy()


def farthest_points(const double[:, ::1] pool not None, const double[:, ::1] chosen not None,
                    Py_ssize_t count):
    """`count` rows of the pool, each the farthest from `chosen` and from those before it."""
    cdef Py_ssize_t n = pool.shape[0], m = max(pool.shape[1], 1), best, step, i
    check_matrix(pool, m)
    check_matrix(chosen, m)
    if not 0 <= count <= n:
        raise ValueError("the pool is too small")
    cdef Py_ssize_t[::1] rows = np.empty(count, np.intp)
    cdef Buffer store = Buffer(), row_store = Buffer()
    cdef double* nearest = new_row(row_store, n, INFINITY)
    cdef const double* blocks = to_blocks(store, pool)
    for i in range(chosen.shape[0]):
        loops.lower_distances(blocks, n, m, &chosen[i, 0], nearest)
    for step in range(count):
        rows[step] = best = loops.greatest_place(nearest, n)
        nearest[best] = -1
        loops.lower_distances(blocks, n, m, &pool[best, 0], nearest)
    return np.asarray(rows)
