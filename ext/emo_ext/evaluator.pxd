cimport cython
from libc.stdint cimport uint64_t

from emo_ext.archive cimport Archive
from emo_ext.function cimport Function
from emo_ext.goal cimport Goal
from emo_ext.memory cimport Buffer
from emo_ext.population cimport Layout, Population
from emo_ext.rng cimport Rng


@cython.final
cdef class Evaluator:
    cdef readonly Py_ssize_t budget, used, failed, screened
    # The budget, unless the run is to stop earlier; and when the goal was reached, or 0.
    cdef readonly Py_ssize_t limit, reached_at
    # When the archive last changed, or 0.
    cdef readonly Py_ssize_t improved_at
    # Show the solver -1 / (1 + f) in place of each f, which must not be negative.
    cdef public bint reciprocal
    # The time limit and its end on the monotonic clock, or 0.
    cdef double seconds, deadline
    cdef bint open_ended
    cdef readonly bint timed_out
    cdef Goal goal
    cdef bint stop_at_goal
    cdef Function function
    cdef Rng rng
    # None unless asked for. Its payloads are whole rows.
    cdef Archive archive
    cdef Layout layout
    cdef const Py_ssize_t[::1] columns
    cdef const double[::1] signs, steps
    # Is every objective in a column, and none rounded?
    cdef bint sees_all_unrounded
    cdef bint bent
    cdef double[::1] pivots, widths, floors
    cdef bint scaled
    cdef const double[::1] origin, factors
    cdef unsigned char[::1] pressed
    # The objectives last evaluated, which a screened solution is seen to have.
    cdef double[::1] stand_in
    # The places of the children that `evaluate` last kept.
    cdef Buffer places
    cdef Py_ssize_t kept

    # Completes the row whose x is set. False if the evaluation failed or the budget is spent.
    cdef bint evaluate_row(self, double* row) except -1
    # The same for packed bits. The row's x is only working space.
    cdef bint evaluate_bits(self, const uint64_t* bits, double* row) except -1
    cdef bint record(self, double* row, const uint64_t* bits) except -1
    cdef void see(self, double* row) noexcept
    cdef int renew_archive(self) except -1
    cdef void watch_clock(self) noexcept
    cpdef Population evaluate(self, Population children)


cdef inline bint spent(Evaluator evaluator) noexcept nogil:
    return evaluator.used >= evaluator.limit
