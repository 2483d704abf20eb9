cimport cython
from libc.stdint cimport int32_t

from emo_ext.decomposition.scalarising cimport Scalariser
from emo_ext.evaluator cimport Evaluator
from emo_ext.population cimport Population
from emo_ext.rng cimport Rng
from emo_ext.variation.base cimport Variation


cdef class Breeder:
    cdef Variation variation

    # `own` is the subproblem's solution, a and b come from its pool; `spare` is working space.
    cdef void breed(self, Rng rng, const double* own, const double* a, const double* b,
                    double* child, double* spare) noexcept


cdef class Screen:
    # May the child go on to its pool? A screen may also replace solutions itself.
    cdef bint admits(self, Sweep sweep, const double* child, Py_ssize_t subproblem) except -1
    # Subproblem k now holds a solution with these objectives.
    cdef void notice(self, const double* f, Py_ssize_t k) noexcept


@cython.final
cdef class Sweep:
    cdef public Screen screen
    cdef readonly Population population
    cdef readonly Scalariser scalariser
    cdef Evaluator evaluator
    cdef Rng rng
    cdef Breeder breeder
    cdef Py_ssize_t[:, ::1] neighbours
    cdef Py_ssize_t[::1] everyone, beaten
    # For each neighbourhood, and last for everyone: a count, then the groups that hold its members.
    cdef int32_t[:, ::1] groups
    cdef double neighbourhood_probability
    cdef Py_ssize_t replacements, mates
    # `constrained`: has any solution been infeasible? Until then violations need not be read.
    cdef bint strict, changed, constrained
    # Negative, unless constraints are relaxed.
    cdef double tolerance
    cdef bint lenient
    # The greatest violation that it has met, screened solutions aside.
    cdef readonly double worst_violation

    cdef void replace(self, Py_ssize_t k, const double* solution) noexcept
    cdef void observe(self, const double* solution) noexcept
    # The sign of child - incumbent on subproblem k, where one of them is infeasible.
    cdef int compare_infeasible(self, const double* child, const double* incumbent,
                                Py_ssize_t k) noexcept
    # Offers the child to those in the pool that are still hopeful, or to all unless `bounded`.
    cdef void challenge(self, const double* child, const Py_ssize_t* pool, Py_ssize_t size,
                        bint bounded) noexcept
