"""MOEA/D-PaS's scalarising function, whose exponent each subproblem chooses (Wang et al. 2016)."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, M_PI, cos, pow

from emo_ext.decomposition.scalarising cimport Scalariser
from emo_ext.memory cimport check_indices
from emo_ext.problems.shapes cimport raised
from emo_ext.selection.directions cimport project

# Exponents run from 1 to 10; the next number stands for infinity.
cdef enum:
    LARGEST = 10


@cython.final
cdef class AdaptiveNorm(Scalariser):
    """The ideal point and the scales stay frozen between calls of `adapt`."""
    cdef double[::1] extent
    cdef const double[:, ::1] units
    cdef Py_ssize_t[::1] powers
    cdef bint aimed

    def __init__(self, weights):
        Scalariser.__init__(self, 1 / weights)
        self.units = weights / np.sqrt((weights * weights).sum(1, keepdims=True))
        self.extent, self.powers = np.ones(self.objectives), np.ones(self.count, np.intp)

    @property
    def exponents(self):
        return np.where(np.asarray(self.powers) > LARGEST, np.inf, self.powers)

    cdef void observe(self, const double* f) noexcept:
        pass

    cdef bint aim(self, const double* f) noexcept:
        """No norm is below the largest term."""
        cdef Py_ssize_t j
        self.aimed = True
        for j in range(self.objectives):
            self.bounds.gaps[j] = (f[j] - self.ideal[j]) / self.extent[j] * (1 - 1e-9)
            self.aimed &= 0 <= self.bounds.gaps[j] < INFINITY
        return self.aimed

    cdef int compare(self, const double* child, const double* incumbent, Py_ssize_t k) noexcept:
        """Most children are worse by so much that it shows without taking a root."""
        cdef const double* gaps = self.bounds.gaps
        cdef const double* weights = &self.weights[k, 0]
        cdef double total = 0, share = 1 / self.held[k]
        cdef Py_ssize_t j
        if self.aimed and self.powers[k] <= LARGEST and 1e-25 < self.held[k] < 1e25:
            for j in range(self.objectives):
                total += raised(gaps[j] * weights[j] * share, self.powers[k])
            if total > 1:
                return 1
        return Scalariser.compare(self, child, incumbent, k)

    cdef double value(self, const double* f, Py_ssize_t k) noexcept:
        cdef Py_ssize_t p = self.powers[k], j
        cdef double total = 0, largest = -INFINITY, term, product
        for j in range(self.objectives):
            product = term = (f[j] - self.ideal[j]) / self.extent[j] * self.weights[k, j]
            largest = max(largest, term)
            for _ in range(p - 1 if p <= LARGEST else 0):
                product *= term
            total += product
        if p == 1 or p > LARGEST:
            return total if p == 1 else largest
        # A child may lie below the frozen ideal: PlatEMO then takes the real part of the root.
        return pow(total, 1.0 / p) if total >= 0 else pow(-total, 1.0 / p) * cos(M_PI / p)

    def adapt(self, const double[:, :] f not None, nadir, const Py_ssize_t[::1] subproblems):
        """Take the population's ideal and nadir, and choose these subproblems' exponents anew."""
        cdef Py_ssize_t n = f.shape[0], m = self.objectives, i, j, k, place
        if n == 0 or f.shape[1] != m or np.shape(nadir) != (m,):
            raise ValueError(f"expected solutions and a nadir with {m} objectives")
        check_indices(subproblems, self.count)
        self.ideal = np.minimum(self.ideal, np.min(f, axis=0))
        self.extent = nadir - np.asarray(self.ideal)
        self.forget()
        cdef double[:, ::1] columns = np.empty((m, n)), scaled = np.empty((n, m))
        cdef double[::1] largest = np.empty(n)
        for i in range(n):
            for j in range(m):
                columns[j, i] = scaled[i, j] = (f[i, j] - self.ideal[j]) / self.extent[j]
        for place in range(subproblems.shape[0]):
            k = subproblems[place]
            largest[:] = 0
            for j in range(m):
                raise_to(&largest[0], &columns[j, 0], self.weights[k, j], n)
            self.powers[k] = self.best_exponent(scaled, &largest[0], k)

    cdef Py_ssize_t best_exponent(self, const double[:, ::1] scaled, const double* largest,
                                  Py_ssize_t k) noexcept:
        """The exponent whose best solution lies nearest to the weight's line."""
        cdef Py_ssize_t m = self.objectives, leader = 0, best = 0, i, j, p
        cdef Py_ssize_t[LARGEST + 1] winners
        cdef double[LARGEST] least, sums
        cdef double reach = 0, nearest = INFINITY, term, product, offset
        for i in range(scaled.shape[0]):
            if largest[i] < largest[leader]:
                leader = i
        for j in range(m):
            reach += scaled[leader, j] * self.weights[k, j]
        for p in range(LARGEST):
            least[p], winners[p] = INFINITY, leader
        winners[LARGEST] = leader
        for i in range(scaled.shape[0]):
            # Every norm lies between the largest term and the sum, so most solutions cannot win.
            if not largest[i] <= reach:
                continue
            for p in range(LARGEST):
                sums[p] = 0
            for j in range(m):
                product = term = scaled[i, j] * self.weights[k, j]
                for p in range(LARGEST):
                    sums[p] += product
                    product *= term
            for p in range(LARGEST):
                if sums[p] < least[p]:
                    least[p], winners[p] = sums[p], i
        for p in range(LARGEST + 1):
            project(&scaled[winners[p], 0], &self.units[k, 0], m, &offset)
            if offset < nearest:
                nearest, best = offset, p
        return best + 1


cdef inline void raise_to(double* largest, const double* values, double factor,
                          Py_ssize_t n) noexcept:
    cdef Py_ssize_t i
    for i in range(n):
        largest[i] = max(largest[i], values[i] * factor)
