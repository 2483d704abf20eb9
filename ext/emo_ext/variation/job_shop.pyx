"""Operators for a job shop's genes: a sequence of jobs, then an option for each operation.

A job appears in the sequence once per operation; its k-th appearance is its k-th operation.
"""
import numpy as np

cimport cython
from libc.string cimport memcpy, memmove

from emo_ext.rng cimport Rng, below, random_bits
from emo_ext.variation.base cimport Picker, Variation, next_pick, start_picker, swap_uniformly


@cython.final
cdef class JobShopVariation(Variation):
    """Job j has lengths[j] operations, and operation o has options[o] options."""
    cdef Py_ssize_t operations
    cdef const Py_ssize_t[::1] options
    cdef const double[::1] ascending
    cdef Py_ssize_t[::1] low, high, seen
    cdef double[::1] original, rest
    cdef Picker picker
    cdef bint mutates

    def __init__(self, lengths, const Py_ssize_t[::1] options not None,
                 double crossover_probability, double mutation_probability):
        Variation.__init__(self, 2 * options.shape[0], crossover_probability)
        self.ascending = np.repeat(np.arange(len(lengths), dtype=float), lengths)
        self.operations, self.options = options.shape[0], options
        if self.ascending.shape[0] != self.operations or np.min(options) < 1:
            raise ValueError("every operation needs a job and an option")
        self.low, self.high, self.seen = np.zeros((3, len(lengths)), np.intp)
        self.original, self.rest = np.empty((2, self.operations + 1))
        self.mutates = mutation_probability > 0
        start_picker(&self.picker, mutation_probability)

    cdef void sample(self, Rng rng, double* x) noexcept:
        cdef Py_ssize_t i, j
        for i in range(self.operations):
            x[i] = self.ascending[i]
            j = below(rng, i + 1)
            x[i], x[j] = x[j], x[i]
            x[self.operations + i] = below(rng, self.options[i])

    cdef void by_jobs(self, double* child, const double* donor) noexcept:
        """POX: the jobs marked in `low` stay in place; the others follow the donor's order."""
        cdef Py_ssize_t count = 0, stays, i
        cdef double[2] choice
        for i in range(self.operations):
            self.rest[count] = donor[i]
            count += 1 - self.low[<Py_ssize_t>donor[i]]
        count = 0
        for i in range(self.operations):
            stays = self.low[<Py_ssize_t>child[i]]
            choice[0], choice[1] = self.rest[count], child[i]
            child[i] = choice[stays]
            count += 1 - stays

    cdef void by_stretch(self, double* child, const double* donor, Py_ssize_t start,
                         Py_ssize_t stop) noexcept:
        """GPX: a stretch stays in place; the other operations follow the donor's order."""
        cdef Py_ssize_t count = 0, job, i
        # The stretch holds the appearances low[job]..high[job]-1 of each job.
        self.low[:] = 0
        self.seen[:] = 0
        for i in range(start):
            self.low[<Py_ssize_t>child[i]] += 1
        memcpy(&self.high[0], &self.low[0], self.low.shape[0] * sizeof(Py_ssize_t))
        for i in range(start, stop):
            self.high[<Py_ssize_t>child[i]] += 1
        for i in range(self.operations):
            job, self.rest[count] = <Py_ssize_t>donor[i], donor[i]
            count += (self.seen[job] < self.low[job]) | (self.seen[job] >= self.high[job])
            self.seen[job] += 1
        memcpy(child, &self.rest[0], start * sizeof(double))
        memcpy(child + stop, &self.rest[start], (self.operations - stop) * sizeof(double))

    cdef void cross(self, Rng rng, double* first, double* second) noexcept:
        cdef Py_ssize_t n = self.operations, length, start, job
        memcpy(&self.original[0], first, n * sizeof(double))
        if random_bits(rng) & 1:
            for job in range(self.low.shape[0]):
                self.low[job] = random_bits(rng) & 1
            self.by_jobs(first, second)
            self.by_jobs(second, &self.original[0])
        else:
            length = n // 3 + below(rng, n // 2 - n // 3 + 1)
            start = below(rng, n - length + 1)
            self.by_stretch(first, second, start, start + length)
            self.by_stretch(second, &self.original[0], start, start + length)
        swap_uniformly(rng, first + n, second + n, n)

    cdef void mutate(self, Rng rng, double* x) noexcept:
        """Move one gene of the sequence, and draw some options again."""
        if not self.mutates:
            return
        cdef Py_ssize_t n = self.operations, source = below(rng, n), target = below(rng, n)
        cdef double gene = x[source]
        if source < target:
            memmove(x + source, x + source + 1, (target - source) * sizeof(double))
        else:
            memmove(x + target + 1, x + target, (source - target) * sizeof(double))
        x[target] = gene
        cdef Py_ssize_t i = next_pick(&self.picker, rng, -1, n)
        while i < n:
            x[n + i] = below(rng, self.options[i])
            i = next_pick(&self.picker, rng, i, n)
