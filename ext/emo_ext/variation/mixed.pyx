"""Integers, choices and permutations, and any mixture of kinds."""
import numpy as np

cimport cython
from libc.math cimport floor
from libc.string cimport memcpy

from emo_ext.rng cimport Rng, below, random_bits, uniform
from emo_ext.variation.base cimport Picker, Variation, next_pick, start_picker, swap_uniformly
from emo_ext.variation.real cimport RealVariation


@cython.final
cdef class IntegerVariation(RealVariation):
    """SBX and polynomial mutation, rounded. A mutation moves by at least 1."""

    cdef void sample(self, Rng rng, double* x) noexcept:
        cdef Py_ssize_t j
        for j in range(self.variables):
            x[j] = self.lower[j] + below(rng, <Py_ssize_t>(self.upper[j] - self.lower[j]) + 1)

    cdef void cross(self, Rng rng, double* first, double* second) noexcept:
        cdef Py_ssize_t j
        RealVariation.cross(self, rng, first, second)
        for j in range(self.variables):
            first[j], second[j] = floor(first[j] + 0.5), floor(second[j] + 0.5)

    cdef double perturb(self, Rng rng, double value, Py_ssize_t j) noexcept:
        cdef double moved = floor(RealVariation.perturb(self, rng, value, j) + 0.5)
        if moved != value or self.lower[j] == self.upper[j]:
            return moved
        if value == self.lower[j] or (value < self.upper[j] and random_bits(rng) & 1):
            return value + 1
        return value - 1


@cython.final
cdef class ChoiceVariation(Variation):
    """Uniform crossover; a mutation picks another of the options, which have no order."""
    cdef Py_ssize_t options
    cdef Picker picker

    def __init__(self, Py_ssize_t variables, Py_ssize_t options, double mutation_probability):
        Variation.__init__(self, variables, 1)
        self.options = max(options, 1)
        start_picker(&self.picker, mutation_probability)

    cdef void sample(self, Rng rng, double* x) noexcept:
        cdef Py_ssize_t j
        for j in range(self.variables):
            x[j] = below(rng, self.options)

    cdef void cross(self, Rng rng, double* first, double* second) noexcept:
        swap_uniformly(rng, first, second, self.variables)

    cdef void mutate(self, Rng rng, double* x) noexcept:
        cdef Py_ssize_t j = next_pick(&self.picker, rng, -1, self.variables)
        while j < self.variables:
            x[j] = (<Py_ssize_t>x[j] + 1 + below(rng, self.options - 1)) % self.options
            j = next_pick(&self.picker, rng, j, self.variables)


@cython.final
cdef class PermutationVariation(Variation):
    """Order crossover. A mutation reverses a stretch or swaps its ends, with equal chance."""
    cdef double mutation_probability
    cdef double[::1] original
    cdef unsigned char[::1] kept

    def __init__(self, Py_ssize_t variables, double mutation_probability):
        Variation.__init__(self, variables, 1)
        self.mutation_probability = mutation_probability * variables
        self.original, self.kept = np.empty(variables), np.empty(variables, np.uint8)

    cdef void sample(self, Rng rng, double* x) noexcept:
        cdef Py_ssize_t i, j
        for i in range(self.variables):
            x[i], j = i, below(rng, i + 1)
            x[i], x[j] = x[j], x[i]

    cdef void refill(self, double* child, const double* donor, Py_ssize_t start,
                     Py_ssize_t stop) noexcept:
        cdef Py_ssize_t place = 0, i
        self.kept[:] = 0
        for i in range(start, stop):
            self.kept[<Py_ssize_t>child[i]] = True
        for i in range(self.variables):
            if not self.kept[<Py_ssize_t>donor[i]]:
                place = stop if place == start else place
                child[place], place = donor[i], place + 1

    cdef void cross(self, Rng rng, double* first, double* second) noexcept:
        cdef Py_ssize_t a = below(rng, self.variables), b = below(rng, self.variables)
        memcpy(&self.original[0], first, self.variables * sizeof(double))
        self.refill(first, second, min(a, b), max(a, b) + 1)
        self.refill(second, &self.original[0], min(a, b), max(a, b) + 1)

    cdef void mutate(self, Rng rng, double* x) noexcept:
        if uniform(rng) >= self.mutation_probability:
            return
        cdef Py_ssize_t a = below(rng, self.variables), i
        cdef Py_ssize_t b = (a + 1 + below(rng, self.variables - 1)) % self.variables
        a, b = min(a, b), max(a, b)
        for i in range((b - a + 1) // 2 if random_bits(rng) & 1 else 1):
            x[a + i], x[b - i] = x[b - i], x[a + i]


@cython.final
cdef class MixedVariation(Variation):
    """Each part works on its own run of columns."""
    cdef tuple parts

    def __init__(self, parts, double crossover_probability):
        self.parts = tuple(parts)
        if not all([isinstance(part, Variation) for part in self.parts]):
            raise TypeError("the parts must be operators")
        Variation.__init__(self, sum([part.variables for part in self.parts]),
                           crossover_probability)

    cdef void sample(self, Rng rng, double* x) noexcept:
        for part in self.parts:
            (<Variation>part).sample(rng, x)
            x += (<Variation>part).variables

    cdef void cross(self, Rng rng, double* first, double* second) noexcept:
        for part in self.parts:
            (<Variation>part).cross(rng, first, second)
            first += (<Variation>part).variables
            second += (<Variation>part).variables

    cdef void mutate(self, Rng rng, double* x) noexcept:
        for part in self.parts:
            (<Variation>part).mutate(rng, x)
            x += (<Variation>part).variables
