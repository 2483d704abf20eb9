cimport cython

from emo_ext.memory cimport Buffer


@cython.final
cdef class Level:
    cdef readonly Py_ssize_t start, size
    cdef double tilt
    cdef double[::1] amounts, shares, factors, weights
    # The witnesses' own columns: the front, followed by a ring of remembered ones.
    cdef Buffer front, ring, births, rows, blocks, point
    cdef Py_ssize_t front_size, ring_size, remembered, generation, lifetime, count, enough
    cdef double* values
    cdef double* tilted

    # All take the whole row of objectives.
    cdef int add_to_front(self, const double* f) except -1
    cdef int remember(self, const double* f) except -1
    # Makes the added front, and what is remembered, the witnesses.
    cdef int renew(self) except -1
    cdef void transform(self, const double* values, double* out, Py_ssize_t stride) noexcept
    # How far a witness beats it beyond the slack, times `weights`; -1 if none is as good.
    cdef double excess(self, const double* f, const double* weights) noexcept
