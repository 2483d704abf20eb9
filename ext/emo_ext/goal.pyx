"""Watching for the moment when a run has found a whole reference front."""
import numpy as np

cimport cython
from libc.math cimport NAN
from libc.stdint cimport uint64_t

from emo_ext.bits cimport lowest_bit, words_for
from emo_ext.memory cimport Buffer, check_matrix
from emo_ext.simd cimport block_place, loops, to_blocks


@cython.final
cdef class Goal:
    """A point of the front is matched by a solution that equals or dominates it, to 8 digits."""

    def __init__(self, front, const double[::1] signs not None):
        check_matrix(front, max(signs.shape[0], 1))
        self.count = self.missing = len(front)
        self.objectives, self.signs, self.store = signs.shape[0], signs, Buffer()
        self.blocks = to_blocks(self.store, front * signs + 1e-8 * np.maximum(abs(front), 1))
        self.point = np.empty(self.objectives)
        self.sets = np.zeros((2, words_for(self.count) + 1), np.uint64)

    cdef bint completed_by(self, const double* objectives) noexcept:
        cdef Py_ssize_t k, w
        cdef uint64_t word
        for k in range(self.objectives):
            self.point[k] = self.signs[k] * objectives[k]
        loops.compare(self.blocks, self.count, self.objectives, &self.point[0], &self.sets[0, 0],
                      &self.sets[1, 0])
        for w in range(words_for(self.count)):
            word = self.sets[1, w]
            while word:
                block_place(self.blocks, self.objectives, 64 * w + lowest_bit(word))[0] = NAN
                self.missing, word = self.missing - 1, word & (word - 1)
        return self.missing == 0
