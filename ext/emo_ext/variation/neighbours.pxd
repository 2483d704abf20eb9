cimport cython

from emo_ext.rng cimport Rng


@cython.final
cdef class Neighbours:
    cdef readonly Py_ssize_t rows
    cdef Py_ssize_t width
    cdef const double[:, ::1] features
    cdef const unsigned char[::1] unordered
    # The tree. A node is a stretch of `order`; its middle place holds where it is split.
    cdef Py_ssize_t[::1] order, split_column
    cdef double[::1] split_value
    # The state of a search.
    cdef double[::1] target
    cdef Py_ssize_t excluded, best, ties, leaves_left
    cdef double least

    # A row other than this one that is mostly like it, unless the catalogue has only one.
    cdef Py_ssize_t near(self, Rng rng, Py_ssize_t row) noexcept
    # A row that takes after both.
    cdef Py_ssize_t between(self, Rng rng, Py_ssize_t first, Py_ssize_t second) noexcept

    cdef Py_ssize_t nearest_to_target(self, Rng rng, Py_ssize_t excluded) noexcept
    cdef void search(self, Rng rng, Py_ssize_t start, Py_ssize_t stop) noexcept
    cdef void consider(self, Rng rng, Py_ssize_t row) noexcept
