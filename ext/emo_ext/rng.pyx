"""The generator that a run hands to every kernel that needs chance."""
cimport cython
from libc.stdint cimport uint64_t

from emo_ext.memory cimport new_indices, new_matrix


cdef uint64_t split_mix(uint64_t* state) noexcept:
    state[0] += 0x9E3779B97F4A7C15ULL
    return scrambled(state[0])


@cython.final
cdef class Rng:
    """The same seed gives the same numbers on every platform and NumPy version."""

    def __cinit__(self, uint64_t seed):
        self.s0 = split_mix(&seed)
        self.s1 = split_mix(&seed)
        self.s2 = split_mix(&seed)
        self.s3 = split_mix(&seed)

    def random(self, Py_ssize_t count):
        """`count` numbers in [0, 1)."""
        cdef double* out
        cdef Py_ssize_t i
        result = new_matrix(1, count, &out)
        for i in range(count):
            out[i] = uniform(self)
        return result[0]

    def integers(self, Py_ssize_t limit, Py_ssize_t count):
        """`count` numbers in 0..limit-1, with replacement."""
        cdef Py_ssize_t* out
        cdef Py_ssize_t i
        if limit < 1:
            raise ValueError("the limit must be at least 1")
        result = new_indices(count, &out)
        for i in range(count):
            out[i] = below(self, limit)
        return result

    def permutation(self, Py_ssize_t count):
        """0..count-1 in random order."""
        cdef Py_ssize_t* out
        cdef Py_ssize_t i
        result = new_indices(count, &out)
        for i in range(count):
            out[i] = i
        shuffle(self, out, count)
        return result
