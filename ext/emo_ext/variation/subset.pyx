"""Subsets of 0..items-1. A solution holds its members in rising order, and then -1 up to the
greatest size. No operator leaves the range of sizes."""
import numpy as np

cimport cython
from libc.stdlib cimport qsort

from emo_ext.rng cimport Rng, below, random_bits, shuffle, uniform
from emo_ext.variation.base cimport Variation
from emo_ext.variation.neighbours cimport Neighbours

# The chance that one more change follows each change of a mutation.
cdef double ONE_MORE = 0.25
# Up to this size, sorting by insertion is quicker than the C library.
cdef Py_ssize_t FEW = 32


cdef int rising(const void* a, const void* b) noexcept nogil:
    return <int>((<const double*>a)[0] - (<const double*>b)[0])


@cython.final
cdef class SubsetVariation(Variation):
    """Children keep the members that their parents share, and the others are dealt out. A mutation
    exchanges, adds or drops a member. With `neighbours`, half of the exchanges are for a like one.
    """
    cdef Py_ssize_t items, least
    cdef double mutation_probability
    cdef Neighbours neighbours
    # Marks the members of the subset that is being worked on; all false in between.
    cdef unsigned char[::1] held
    cdef Py_ssize_t[::1] unshared

    def __init__(self, Py_ssize_t items, Py_ssize_t least, Py_ssize_t most,
                 double mutation_probability, Neighbours neighbours=None):
        if not 0 <= least <= most <= items or (neighbours and neighbours.rows != items):
            raise ValueError("the sizes and the neighbours must fit the number of items")
        Variation.__init__(self, most, 1)
        self.items, self.least, self.neighbours = items, least, neighbours
        self.mutation_probability = mutation_probability * most
        self.held, self.unshared = np.zeros(items, np.uint8), np.empty(2 * most, np.intp)

    cdef Py_ssize_t size_of(self, const double* x) noexcept:
        cdef Py_ssize_t size = 0
        while size < self.variables and x[size] >= 0:
            size += 1
        return size

    cdef void finish(self, double* x, Py_ssize_t size) noexcept:
        """Sort and pad the first `size` values, and clear their marks."""
        cdef Py_ssize_t i, j
        if size > FEW:
            qsort(x, size, sizeof(double), rising)
        for i in range(size):
            self.held[<Py_ssize_t>x[i]] = False
            j = i
            while j and x[j - 1] > x[j]:
                x[j - 1], x[j] = x[j], x[j - 1]
                j -= 1
        for i in range(size, self.variables):
            x[i] = -1

    cdef Py_ssize_t outsider(self, Rng rng) noexcept:
        """An item that is not held. There must be one."""
        cdef Py_ssize_t item = below(rng, self.items)
        while self.held[item]:
            item = below(rng, self.items)
        return item

    cdef void sample(self, Rng rng, double* x) noexcept:
        """All sizes are equally likely."""
        cdef Py_ssize_t size = self.least + below(rng, self.variables - self.least + 1), i
        for i in range(size):
            x[i] = self.outsider(rng)
            self.held[<Py_ssize_t>x[i]] = True
        self.finish(x, size)

    cdef void cross(self, Rng rng, double* first, double* second) noexcept:
        cdef Py_ssize_t a = self.size_of(first), b = self.size_of(second)
        cdef Py_ssize_t i = 0, j = 0, shared = 0, rest = 0
        while i < a or j < b:
            if i < a and j < b and first[i] == second[j]:
                first[shared] = second[shared] = first[i]
                i, j, shared = i + 1, j + 1, shared + 1
            elif j == b or (i < a and first[i] < second[j]):
                self.unshared[rest] = <Py_ssize_t>first[i]
                i, rest = i + 1, rest + 1
            else:
                self.unshared[rest] = <Py_ssize_t>second[j]
                j, rest = j + 1, rest + 1
        shuffle(rng, &self.unshared[0], rest)
        cdef Py_ssize_t size = min(a, b) + below(rng, max(a, b) - min(a, b) + 1)
        cdef Py_ssize_t for_first = size - shared
        for i in range(for_first):
            first[shared + i] = self.unshared[i]
        for i in range(for_first, rest):
            second[shared + i - for_first] = self.unshared[i]
        self.finish(first, size)
        self.finish(second, a + b - size)

    cdef void mutate(self, Rng rng, double* x) noexcept:
        if uniform(rng) >= self.mutation_probability:
            return
        cdef Py_ssize_t size = self.size_of(x), i
        for i in range(size):
            self.held[<Py_ssize_t>x[i]] = True
        size = self.change(rng, x, size)
        while uniform(rng) < ONE_MORE:
            size = self.change(rng, x, size)
        self.finish(x, size)

    cdef Py_ssize_t change(self, Rng rng, double* x, Py_ssize_t size) noexcept:
        """Returns the new size. Exchanges are twice as likely as additions, or as drops."""
        cdef bint can_exchange = 0 < size < self.items
        cdef bint can_add = size < self.variables, can_drop = size > self.least
        cdef Py_ssize_t ways = 2 * can_exchange + can_add + can_drop
        if not ways:
            return size
        cdef Py_ssize_t way = below(rng, ways), place = below(rng, size), item
        if can_add and way == 0:
            x[size] = self.outsider(rng)
            self.held[<Py_ssize_t>x[size]] = True
            return size + 1
        cdef Py_ssize_t leaving = <Py_ssize_t>x[place]
        if can_drop and way == ways - 1:
            self.held[leaving], x[place] = False, x[size - 1]
            return size - 1
        item = leaving
        if self.neighbours is not None and random_bits(rng) & 1:
            item = self.neighbours.near(rng, leaving)
        if self.held[item]:
            item = self.outsider(rng)
        self.held[leaving], self.held[item], x[place] = False, True, item
        return size


@cython.final
cdef class CountedBitVariation(Variation):
    """Bits of which `least` to `most` are set, varied as the subset of those. A parent with more
    or fewer is first brought within that range."""
    cdef SubsetVariation subsets
    cdef double[::1] first, second

    def __init__(self, Py_ssize_t variables, Py_ssize_t least, Py_ssize_t most,
                 double mutation_probability):
        Variation.__init__(self, variables, 1)
        self.subsets = SubsetVariation(variables, least, most, 0)
        self.subsets.mutation_probability = mutation_probability * variables
        self.first, self.second = np.empty(variables), np.empty(variables)

    cdef void to_members(self, Rng rng, const double* bits, double* members) noexcept:
        cdef Py_ssize_t size = 0, j
        for j in range(self.variables):
            if bits[j]:
                members[size], size = j, size + 1
        while size > self.subsets.variables:
            members[below(rng, size)] = members[size - 1]
            size -= 1
        for j in range(size):
            self.subsets.held[<Py_ssize_t>members[j]] = True
        while size < self.subsets.least:
            j = self.subsets.outsider(rng)
            self.subsets.held[j], members[size], size = True, j, size + 1
        self.subsets.finish(members, size)

    cdef void to_bits(self, const double* members, double* bits) noexcept:
        cdef Py_ssize_t j
        for j in range(self.variables):
            bits[j] = 0
        for j in range(self.subsets.size_of(members)):
            bits[<Py_ssize_t>members[j]] = 1

    cdef void sample(self, Rng rng, double* x) noexcept:
        self.subsets.sample(rng, &self.first[0])
        self.to_bits(&self.first[0], x)

    cdef void cross(self, Rng rng, double* first, double* second) noexcept:
        self.to_members(rng, first, &self.first[0])
        self.to_members(rng, second, &self.second[0])
        self.subsets.cross(rng, &self.first[0], &self.second[0])
        self.to_bits(&self.first[0], first)
        self.to_bits(&self.second[0], second)

    cdef void mutate(self, Rng rng, double* x) noexcept:
        self.to_members(rng, x, &self.first[0])
        self.subsets.mutate(rng, &self.first[0])
        self.to_bits(&self.first[0], x)
