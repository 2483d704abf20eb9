"""Fitness from how far others must move to pass a solution: IBEA's, and LMOCSO's."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, NAN, sqrt

from emo_ext.cloud cimport Cloud
from emo_ext.memory cimport Buffer, new_matrix
from emo_ext.signals cimport allow_signals
from emo_ext.simd cimport loops, new_row, padded


cdef inline double total(const double* values, Py_ssize_t length) noexcept:
    cdef double[4] lanes = [0, 0, 0, 0]
    cdef Py_ssize_t i, j
    for i in range(0, length, 4):
        for j in range(4):
            lanes[j] += values[i + j]
    return lanes[0] + lanes[1] + lanes[2] + lanes[3]


@cython.final
cdef class EpsilonFitness:
    """IBEA's, with the additive epsilon indicator, for points in the unit cube (Zitzler and Künzli
    2004). Larger is better. Unless `one_scale`, each solution scales its own indicators."""
    cdef const double[:, ::1] points
    cdef Cloud cloud
    cdef Buffer store
    cdef double* fitness
    cdef double[::1] scales
    # The size, rounded up for the vector powers.
    cdef Py_ssize_t length
    cdef double kappa

    def __init__(self, const double[:, ::1] points not None, double kappa, bint one_scale):
        cdef Py_ssize_t n = points.shape[0], i, j
        if not kappa > 0 or n == 0:
            raise ValueError("there must be a point, and kappa must be positive")
        self.points, self.cloud, self.store, self.kappa = points, Cloud(points), Buffer(), kappa
        self.fitness, self.scales = new_row(self.store, n, 0), np.empty(n)
        self.length = (n + 7) & ~7
        cdef double* row = self.cloud.row
        cdef double least, greatest
        # No indicator exceeds the widest range, and the ends of that range reach it.
        cdef double widest = np.ptp(points, axis=0).max() if one_scale else 0
        for i in range(n):
            allow_signals(i)
            self.indicate(i, 1)
            if not one_scale:
                loops.column_ends(row, n, 1, &least, &greatest)
                widest = max(greatest, -least)
            self.scales[i] = widest
            self.penalise(self.scales[i])
            for j in range(n, self.length):
                row[j] = 0
            row[i] = 0
            self.fitness[i] = -total(row, self.length)

    cdef void indicate(self, Py_ssize_t i, double sign) noexcept:
        """I(each, i); or with a negative sign, I(i, each)."""
        cdef Cloud cloud = self.cloud
        cdef Py_ssize_t j
        loops.largest_gaps(cloud.blocks, cloud.size, cloud.objectives, &self.points[i, 0], sign,
                           cloud.row)
        for j in range(cloud.size, padded(cloud.size)):
            cloud.row[j] = NAN

    cdef void penalise(self, double scale) noexcept:
        cdef double factor = -1 / (self.kappa * max(scale, 1e-100))
        loops.bounded_exponentials(self.cloud.row, self.length, factor)

    def values(self):
        return np.array(<double[:self.cloud.size]>self.fitness)

    def survivors(self, Py_ssize_t count):
        """The rows left when the least fit go one by one, and cease to count against the others."""
        cdef double* fitness = self.fitness
        cdef const double* row = self.cloud.row
        cdef Py_ssize_t n = self.cloud.size, worst, step, i
        for step in range(n - max(count, 0)):
            allow_signals(step)
            worst = loops.least_place(fitness, n)
            self.indicate(worst, -1)
            self.penalise(self.scales[worst])
            for i in range(n):
                fitness[i] += row[i]
            fitness[worst] = INFINITY
        return np.flatnonzero(self.values() < INFINITY)


def shifted_distances(const double[:, ::1] points not None):
    """From each point to the nearest other, counting only where that one is worse."""
    cdef Cloud cloud = Cloud(points)
    cdef Py_ssize_t n = cloud.size, i
    cdef double* out
    if n == 0:
        raise ValueError("there must be a point")
    result = new_matrix(1, n, &out)[0]
    for i in range(n):
        allow_signals(i)
        loops.shifted_distances(cloud.blocks, n, cloud.objectives, &points[i, 0], cloud.row)
        cloud.row[i] = INFINITY
        out[i] = sqrt(cloud.row[loops.least_place(cloud.row, n)])
    return result
