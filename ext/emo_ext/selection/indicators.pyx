"""Fitness from how far others must move to pass a solution: IBEA's, and LMOCSO's."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from emo_ext.memory cimport check_matrix, new_matrix
from emo_ext.simd cimport loops


cdef double[:, ::1] padded_columns(const double[:, ::1] points):
    """To a multiple of 8 points, with copies of the first."""
    check_matrix(points, max(points.shape[1], 1))
    if points.shape[0] == 0:
        raise ValueError("there must be a point")
    cdef double[:, ::1] columns = np.empty((points.shape[1], (points.shape[0] + 7) & ~7))
    cdef Py_ssize_t i, k
    for k in range(columns.shape[0]):
        for i in range(columns.shape[1]):
            columns[k, i] = points[i if i < points.shape[0] else 0, k]
    return columns


cdef inline double greatest_size(const double* values, Py_ssize_t padded) noexcept:
    cdef double[8] lanes = [0, 0, 0, 0, 0, 0, 0, 0]
    cdef Py_ssize_t i, j
    for i in range(0, padded, 8):
        for j in range(8):
            lanes[j] = max(lanes[j], fabs(values[i + j]))
    return max(lanes[0], lanes[1], lanes[2], lanes[3], lanes[4], lanes[5], lanes[6], lanes[7])


cdef inline double total(const double* values, Py_ssize_t padded) noexcept:
    cdef double[4] lanes = [0, 0, 0, 0]
    cdef Py_ssize_t i, j
    for i in range(0, padded, 4):
        for j in range(4):
            lanes[j] += values[i + j]
    return lanes[0] + lanes[1] + lanes[2] + lanes[3]


@cython.final
cdef class EpsilonFitness:
    """IBEA's, with the additive epsilon indicator, for points in the unit cube (Zitzler and Künzli
    2004). Larger is better. Unless `one_scale`, each solution scales its own indicators."""
    cdef double[:, ::1] columns
    cdef double[::1] fitness, scales, row
    cdef Py_ssize_t size
    cdef double kappa

    def __init__(self, const double[:, ::1] points not None, double kappa, bint one_scale):
        if not kappa > 0:
            raise ValueError("kappa must be positive")
        self.columns, self.size, self.kappa = padded_columns(points), points.shape[0], kappa
        cdef Py_ssize_t padded = self.columns.shape[1], i, j
        self.fitness, self.scales, self.row = np.zeros((3, padded))
        # No indicator exceeds the widest range, and the ends of that range reach it.
        cdef double widest = np.ptp(points, axis=0).max() if one_scale else 0
        for i in range(self.size):
            self.indicate(i, 1)
            self.scales[i] = widest if one_scale else greatest_size(&self.row[0], padded)
            self.penalise(self.scales[i])
            for j in range(self.size, padded):
                self.row[j] = 0
            self.row[i] = 0
            self.fitness[i] = -total(&self.row[0], padded)

    cdef void indicate(self, Py_ssize_t i, double sign) noexcept:
        """I(each, i); or with a negative sign, I(i, each)."""
        cdef double* row = &self.row[0]
        cdef const double* column = &self.columns[0, 0]
        cdef Py_ssize_t padded = self.columns.shape[1], j, k
        cdef double own = column[i]
        for j in range(padded):
            row[j] = sign * (column[j] - own)
        for k in range(1, self.columns.shape[0]):
            column = &self.columns[k, 0]
            own = column[i]
            for j in range(padded):
                row[j] = max(row[j], sign * (column[j] - own))

    cdef void penalise(self, double scale) noexcept:
        cdef double* row = &self.row[0]
        cdef double factor = -1 / (self.kappa * max(scale, 1e-100))
        cdef Py_ssize_t j
        for j in range(self.row.shape[0]):
            row[j] = max(min(factor * row[j], 650.0), -650.0)
        loops.exponentials(row, self.row.shape[0], 1)

    def values(self):
        return np.asarray(self.fitness)[:self.size]

    def survivors(self, Py_ssize_t count):
        """The rows left when the least fit go one by one, and cease to count against the others."""
        cdef double* fitness = &self.fitness[0]
        cdef const double* row = &self.row[0]
        cdef Py_ssize_t worst, i, _
        cdef double least
        for _ in range(self.size - max(count, 0)):
            worst, least = 0, INFINITY
            for i in range(self.size):
                if fitness[i] < least:
                    worst, least = i, fitness[i]
            self.indicate(worst, -1)
            self.penalise(self.scales[worst])
            for i in range(self.size):
                fitness[i] += row[i]
            fitness[worst] = INFINITY
        return np.flatnonzero(self.values() < INFINITY)


def shifted_distances(const double[:, ::1] points not None):
    """From each point to the nearest other, counting only where that one is worse."""
    cdef double[:, ::1] columns = padded_columns(points)
    cdef Py_ssize_t n = points.shape[0], i, j, k
    cdef double* out
    cdef const double* column
    cdef double own, gap, least
    result = new_matrix(2, n, &out)[0]
    cdef double* row = out + n
    for i in range(n):
        for j in range(n):
            row[j] = 0
        for k in range(columns.shape[0]):
            column, own = &columns[k, 0], columns[k, i]
            for j in range(n):
                gap = max(column[j] - own, 0.0)
                row[j] += gap * gap
        row[i] = least = INFINITY
        for j in range(n):
            least = min(least, row[j])
        out[i] = sqrt(least)
    return result
