cimport cython
from libc.stdint cimport uint64_t

from emo_ext.memory cimport Buffer


@cython.final
cdef class Goal:
    cdef Py_ssize_t count, missing, objectives
    cdef Buffer store
    cdef double* blocks
    cdef const double[::1] signs
    cdef double[::1] point
    cdef uint64_t[:, ::1] sets

    # Takes in a feasible solution's objectives. Is the whole front now matched?
    cdef bint completed_by(self, const double* objectives) noexcept
