from libc.stdint cimport uint64_t

from emo_ext.rng cimport Rng


cdef class Function:
    cdef readonly Py_ssize_t variables, objectives
    # So many further values, such as each constraint's, are written after the objectives.
    cdef readonly Py_ssize_t details
    cdef bint repairs
    # May it turn a solution away unevaluated? That has a finite violation and NaN objectives.
    cdef bint screens

    # Writes the objectives to f and returns the constraint violation. A value that is not
    # finite marks a failed evaluation. x lies within its bounds.
    cdef double evaluate(self, const double* x, double* f) except -1
    # The same for n solutions; each of the three pointers advances by `stride`. Returns how
    # many were done, which is fewer than n only when time has run out.
    cdef Py_ssize_t evaluate_rows(self, const double* x, double* f, double* violation,
                                  Py_ssize_t n, Py_ssize_t stride) except -1
    # The same for packed bits; x is room to unpack them, if they are needed that way.
    cdef double evaluate_bits(self, const uint64_t* bits, double* x, double* f) except -1
    # Called before evaluation if `repairs` is set. The solver keeps the repaired x.
    cdef void repair(self, double* x, Rng rng) noexcept
    cdef int repair_rows(self, double* x, Py_ssize_t n, Py_ssize_t stride, Rng rng) except -1
