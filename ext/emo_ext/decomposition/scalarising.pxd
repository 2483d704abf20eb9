from emo_ext.memory cimport Buffer
from emo_ext.population cimport Population
from emo_ext.simd cimport GROUP, Subproblems


cdef class Scalariser:
    cdef readonly Py_ssize_t count, objectives
    cdef const double[:, ::1] weights
    cdef double[::1] ideal
    # The value of each subproblem's solution; NaN where it must be computed again.
    cdef double[::1] held
    # For the vector pass that rules out most subproblems before `compare` sees them.
    cdef Subproblems bounds
    cdef Buffer store

    # Sets the gaps, so that the form of `bounds` is at most the value of f. False if it cannot.
    cdef bint aim(self, const double* f) noexcept
    # Lower is better. `f` is a solution's objectives, k a subproblem.
    cdef double value(self, const double* f, Py_ssize_t k) noexcept
    # The sign of value(child) - value(incumbent) on subproblem k; positive if either is NaN.
    cdef int compare(self, const double* child, const double* incumbent, Py_ssize_t k) noexcept
    # Takes a feasible solution into the ideal point.
    cdef void observe(self, const double* f) noexcept
    # Called before a child is compared, with whether the population changed since the last call.
    cdef void prepare(self, Population population, bint changed) noexcept
    cdef void forget(self) noexcept


cdef inline int order_of(double value, double held) noexcept nogil:
    return (not value <= held) - (value < held)


cdef inline bint is_hopeful(const Subproblems* bounds, size_t k) noexcept nogil:
    return bounds.hopeful[k // GROUP] >> k % GROUP & 1
