"""Crossover and bit flips on strings of 0 and 1."""
cimport cython
from libc.stdint cimport uint64_t

from emo_ext.rng cimport Rng, below, random_bits
from emo_ext.variation.base cimport Picker, Variation, next_pick, start_picker, swap_uniformly


@cython.final
cdef class BitVariation(Variation):
    """`cuts` is 1 or 2 for one-point or two-point crossover, and 0 for uniform crossover."""
    cdef int cuts
    cdef Picker picker

    def __init__(self, Py_ssize_t variables, int cuts, double crossover_probability,
                 double mutation_probability):
        Variation.__init__(self, variables, crossover_probability)
        self.cuts = cuts
        start_picker(&self.picker, mutation_probability)

    cdef void sample(self, Rng rng, double* x) noexcept:
        cdef uint64_t coins = 0
        cdef Py_ssize_t j
        for j in range(self.variables):
            coins = coins >> 1 if j % 64 else random_bits(rng)
            x[j] = <int>(coins & 1)

    cdef void cross(self, Rng rng, double* first, double* second) noexcept:
        cdef Py_ssize_t n = self.variables, start, stop = n, j
        if self.cuts == 0:
            swap_uniformly(rng, first, second, n)
            return
        if self.cuts == 1 or n < 3:
            start = below(rng, n)
        else:
            start = 1 + below(rng, n - 1)
            stop = 1 + below(rng, n - 2)
            stop += stop >= start
        for j in range(min(start, stop), max(start, stop)):
            first[j], second[j] = second[j], first[j]

    cdef void mutate(self, Rng rng, double* x) noexcept:
        cdef Py_ssize_t j = next_pick(&self.picker, rng, -1, self.variables)
        while j < self.variables:
            x[j] = 1 - x[j]
            j = next_pick(&self.picker, rng, j, self.variables)
