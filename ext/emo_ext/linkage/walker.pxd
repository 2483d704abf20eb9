from libc.stdint cimport uint64_t

from emo_ext.evaluator cimport Evaluator
from emo_ext.population cimport Population
from emo_ext.rng cimport Rng


cdef class Walker:
    # The least violating solution so far: the result if none is feasible.
    cdef readonly Population fallback
    cdef Evaluator evaluator
    cdef Rng rng
    cdef Py_ssize_t length, words, objectives
    cdef Population scratch
    # Solutions that `randomise` hands out before it draws any, and how many it has.
    cdef Population starts
    cdef Py_ssize_t started
    # What the last probe gave: the objectives, then the violation, which is infinite on failure.
    cdef double* probed

    cdef int probe(self, const uint64_t* genotype) except -1
    cdef void randomise(self, uint64_t* genotype) noexcept


cdef inline bint splice(const uint64_t* receiver, const uint64_t* donor, const uint64_t* mask,
                        Py_ssize_t words, uint64_t* out) noexcept nogil:
    """The receiver with the donor's bits on the mask. Did any bit change?"""
    cdef uint64_t changes = 0, change
    cdef Py_ssize_t w
    for w in range(words):
        change = (receiver[w] ^ donor[w]) & mask[w]
        out[w] = receiver[w] ^ change
        changes |= change
    return changes != 0
