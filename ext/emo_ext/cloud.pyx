"""Distances from one point to many, without a matrix of all pairs."""
cimport cython
from libc.math cimport INFINITY, NAN

from emo_ext.memory cimport Buffer, check_matrix, new_indices
from emo_ext.simd cimport block_place, loops, new_row, to_blocks


@cython.final
cdef class Cloud:
    def __init__(self, const double[:, :] points not None):
        check_matrix(points, max(points.shape[1], 1))
        self.size, self.objectives = points.shape[0], points.shape[1]
        self.block_store, self.row_store = Buffer(), Buffer()
        self.blocks = to_blocks(self.block_store, points)
        self.row = new_row(self.row_store, self.size, INFINITY)

    cdef double measure(self, const double* point) noexcept:
        return loops.distances(self.blocks, self.size, self.objectives, point, self.row)

    cdef Nearest two_nearest(self, const double* point, Py_ssize_t other_than) noexcept:
        cdef Nearest found
        cdef double* row = self.row
        cdef double least = self.measure(point)
        if other_than >= 0:
            row[other_than] = INFINITY
            found.closest = loops.least_place(row, self.size)
        else:
            found.closest = loops.first_at_most(row, self.size, least)
        found.first, row[found.closest] = row[found.closest], INFINITY
        found.runner_up = loops.least_place(row, self.size)
        found.second, row[found.closest] = row[found.runner_up], found.first
        if found.second == INFINITY:
            found.closest, found.runner_up = found.closest if found.first < INFINITY else -1, -1
        return found

    cdef void remove(self, Py_ssize_t i) noexcept:
        block_place(self.blocks, self.objectives, i)[0] = NAN


def nearest_rows(const double[:, ::1] a not None, const double[:, :] b not None):
    """For each row of a, the first row of b that is nearest."""
    cdef Cloud cloud = Cloud(b)
    cdef Py_ssize_t* nearest
    cdef Py_ssize_t i
    check_matrix(a, cloud.objectives)
    if cloud.size == 0:
        raise ValueError("there must be a point to be near to")
    result = new_indices(a.shape[0], &nearest)
    for i in range(a.shape[0]):
        nearest[i] = loops.first_at_most(cloud.row, cloud.size, cloud.measure(&a[i, 0]))
    return result
