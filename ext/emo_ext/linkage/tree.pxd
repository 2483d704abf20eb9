cimport cython
from libc.stdint cimport uint64_t

from emo_ext.memory cimport Buffer
from emo_ext.rng cimport Rng


# What a set of genotypes says about its bits.
@cython.final
cdef class Linkage:
    cdef readonly Py_ssize_t members
    cdef Py_ssize_t length, words, count
    # pairs[i, j], for j <= i: how many members have both bits set.
    cdef int[:, ::1] pairs
    cdef int[::1] spread
    # The tree's nodes as masks, leaves first; order[:count] are the ones to use.
    cdef uint64_t[:, ::1] masks
    cdef Py_ssize_t[::1] order

    cdef void add(self, const uint64_t* genotype) noexcept
    cdef void clear(self) noexcept


@cython.final
cdef class TreeBuilder:
    cdef Py_ssize_t length, tabled
    cdef bint for_pyramid
    cdef Buffer table
    cdef float[:, ::1] distances
    cdef double[::1] entropies
    cdef Py_ssize_t[::1] nodes, sizes, chain, grouped, ends

    cdef int measure(self, Linkage linkage) except -1
    cdef Py_ssize_t nearest(self, Py_ssize_t row, Py_ssize_t active, Rng rng) noexcept
    cdef void merge(self, Py_ssize_t kept, Py_ssize_t gone, Py_ssize_t active) noexcept
    cdef int build(self, Linkage linkage, Rng rng) except -1
