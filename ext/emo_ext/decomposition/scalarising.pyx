# distutils: extra_compile_args = -fno-tree-vectorize
# These loops read a few values that were just written one by one. A vector would have to wait
# until they have reached the cache.
"""Scalarising functions: how good a solution is for one subproblem."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, NAN, fabs, isnan
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy, memset

from emo_ext.memory cimport Buffer, check_matrix
from emo_ext.population cimport Population, row
from emo_ext.selection.directions cimport offset_from, project
from emo_ext.signals cimport allow_signals
from emo_ext.simd cimport GROUP, LARGEST_TERM, PBI, SUM_OF_TERMS, Subproblems, loops, new_blocks


cdef class Scalariser:
    def __init__(self, weights):
        self.count, self.objectives = np.shape(weights)
        cdef Py_ssize_t places = (self.count + GROUP - 1) // GROUP * GROUP, m = self.objectives
        self.ideal, self.held = np.full(m, INFINITY), np.full(places, -INFINITY)
        self.store = Buffer()
        cdef double* room = new_blocks(self.store, places * m + m + places, 1)
        memset(room, 0, places * m * sizeof(double))
        self.bounds = Subproblems(LARGEST_TERM, False, m, 0, room, room + places * m, NULL,
                                  <uint8_t*>(room + places * m + m))
        self.set_weights(weights)
        self.bounds.held = &self.held[0]

    def set_weights(self, weights):
        cdef Py_ssize_t m = self.objectives, j, k
        weights = np.array(weights, dtype=float, order="C")
        check_matrix(weights, m)
        if len(weights) != self.count or weights.size == 0:
            raise ValueError("there must be one weight vector per subproblem")
        self.weights = weights
        for k in range(self.count):
            for j in range(m):
                self.bounds.weights[(k // GROUP * m + j) * GROUP + k % GROUP] = self.weights[k, j]
        self.forget()

    @property
    def ideal_point(self):
        return np.array(self.ideal)

    cdef bint aim(self, const double* f) noexcept:
        return False

    cdef double value(self, const double* f, Py_ssize_t k) noexcept:
        return 0

    cdef int compare(self, const double* child, const double* incumbent, Py_ssize_t k) noexcept:
        if isnan(self.held[k]):
            self.held[k] = self.value(incumbent, k)
        return order_of(self.value(child, k), self.held[k])

    cdef void observe(self, const double* f) noexcept:
        cdef Py_ssize_t j
        cdef bint has_moved = False
        for j in range(self.objectives):
            if f[j] < self.ideal[j]:
                self.ideal[j], has_moved = f[j], True
        if has_moved:
            self.forget()

    cdef void prepare(self, Population population, bint changed) noexcept:
        pass

    cdef void forget(self) noexcept:
        cdef Py_ssize_t k
        for k in range(self.count):
            self.held[k] = NAN

    def values(self, const double[:, ::1] f not None, const double[::1] ideal not None):
        """Row i, column k: the value of f[i] for subproblem k. Sets the ideal point."""
        cdef Py_ssize_t i, k
        check_matrix(f, self.ideal.shape[0])
        self.ideal[:] = ideal
        self.forget()
        cdef double[:, ::1] table = np.empty((f.shape[0], self.count))
        for i in range(f.shape[0]):
            allow_signals(i)
            for k in range(self.count):
                table[i, k] = self.value(&f[i, 0], k)
        return np.asarray(table)

    def best_rows(self, const double[:, ::1] f not None):
        """For each subproblem, the first row of least value."""
        cdef Py_ssize_t groups = (self.count + GROUP - 1) // GROUP, i, k
        cdef const int32_t[::1] everyone = np.arange(groups, dtype=np.int32)
        cdef Py_ssize_t[::1] best = np.zeros(self.count, np.intp)
        cdef double value
        cdef bint bounded
        check_matrix(f, self.ideal.shape[0])
        self.forget()
        for i in range(f.shape[0]):
            allow_signals(i)
            bounded = self.aim(&f[i, 0])
            if bounded and not loops.mark_hopeful(&self.bounds, &everyone[0], groups):
                continue
            for k in range(self.count):
                if not bounded or is_hopeful(&self.bounds, k):
                    value = self.value(&f[i, 0], k)
                    if not value >= self.held[k]:
                        self.held[k], best[k] = value, i
        self.forget()
        return np.asarray(best)


@cython.final
cdef class Tchebycheff(Scalariser):
    """max_j w_j |f_j - z_j|"""

    cdef bint aim(self, const double* f) noexcept:
        cdef Py_ssize_t j
        for j in range(self.objectives):
            self.bounds.gaps[j] = fabs(f[j] - self.ideal[j])
        return True

    cdef double value(self, const double* f, Py_ssize_t k) noexcept:
        cdef double worst = 0
        cdef Py_ssize_t j
        for j in range(self.objectives):
            worst = max(worst, self.weights[k, j] * fabs(f[j] - self.ideal[j]))
        return worst


@cython.final
cdef class WeightedSum(Scalariser):
    def __init__(self, weights):
        Scalariser.__init__(self, weights)
        self.bounds.form = SUM_OF_TERMS

    cdef bint aim(self, const double* f) noexcept:
        memcpy(self.bounds.gaps, f, self.objectives * sizeof(double))
        return True

    cdef double value(self, const double* f, Py_ssize_t k) noexcept:
        cdef double total = 0
        cdef Py_ssize_t j
        for j in range(self.objectives):
            total += self.weights[k, j] * f[j]
        return total


@cython.final
cdef class AugmentedTchebycheff(Scalariser):
    """max_j w_j (e_j + rho * sum e), where e_j = |f_j - z_j + delta|."""
    cdef double delta, rho

    def __init__(self, weights, double delta, double rho):
        Scalariser.__init__(self, weights)
        self.delta, self.rho = delta, rho

    cdef bint aim(self, const double* f) noexcept:
        cdef double total = 0
        cdef Py_ssize_t j
        for j in range(self.objectives):
            self.bounds.gaps[j] = fabs(f[j] - self.ideal[j] + self.delta)
            total += self.bounds.gaps[j]
        for j in range(self.objectives):
            self.bounds.gaps[j] += self.rho * total
        return True

    cdef double value(self, const double* f, Py_ssize_t k) noexcept:
        cdef double total = 0, worst = 0
        cdef Py_ssize_t j
        for j in range(self.objectives):
            total += fabs(f[j] - self.ideal[j] + self.delta)
        for j in range(self.objectives):
            worst = max(worst, self.weights[k, j] * (
                fabs(f[j] - self.ideal[j] + self.delta) + self.rho * total))
        return worst


@cython.final
cdef class NormalisedTchebycheff(Scalariser):
    """max_j w_j |f_j - z_j| / (m_j - z_j), where m is the population's maximum."""
    cdef double[::1] largest, scale

    def __init__(self, weights):
        Scalariser.__init__(self, weights)
        self.largest, self.scale = np.zeros(self.objectives), np.ones(self.objectives)

    cdef void prepare(self, Population population, bint changed) noexcept:
        cdef const double* f
        cdef double scale
        cdef Py_ssize_t i, j
        if changed:
            self.largest[:] = -INFINITY
            for i in range(population.size):
                f = row(population, i) + population.layout.f
                for j in range(self.objectives):
                    self.largest[j] = max(self.largest[j], f[j])
        for j in range(self.objectives):
            scale = 1 / max(self.largest[j] - self.ideal[j], 1e-12)
            if scale != self.scale[j]:
                self.scale[j] = scale
                self.forget()

    cdef bint aim(self, const double* f) noexcept:
        cdef Py_ssize_t j
        for j in range(self.objectives):
            self.bounds.gaps[j] = fabs(f[j] - self.ideal[j]) * self.scale[j] * (1 - 1e-9)
        return True

    cdef double value(self, const double* f, Py_ssize_t k) noexcept:
        cdef double worst = 0
        cdef Py_ssize_t j
        for j in range(self.objectives):
            worst = max(worst, self.weights[k, j] * fabs(f[j] - self.ideal[j]) * self.scale[j])
        return worst


@cython.final
cdef class Pbi(Scalariser):
    """Penalty-based boundary intersection: the length along w plus theta times the offset."""
    cdef double theta
    cdef double[::1] shifted

    def __init__(self, weights, double theta):
        Scalariser.__init__(self, weights)
        self.theta, self.shifted = theta, np.empty(self.objectives)
        self.bounds.form, self.bounds.theta = PBI, theta

    def set_weights(self, weights):
        weights = np.asarray(weights, dtype=float)
        Scalariser.set_weights(self, weights / np.sqrt((weights * weights).sum(1, keepdims=True)))

    cdef bint aim(self, const double* f) noexcept:
        cdef Py_ssize_t j
        for j in range(self.objectives):
            self.bounds.gaps[j] = f[j] - self.ideal[j]
        return True

    cdef double value(self, const double* f, Py_ssize_t k) noexcept:
        cdef double squared
        cdef Py_ssize_t j
        for j in range(self.objectives):
            self.shifted[j] = f[j] - self.ideal[j]
        cdef double along = project(&self.shifted[0], &self.weights[k, 0], self.objectives,
                                    &squared)
        cdef double offset = offset_from(&self.shifted[0], &self.weights[k, 0], self.objectives,
                                         along, squared)
        return fabs(along) + self.theta * offset
