"""Moves among the rows of a catalogue: its features are varied, and the nearest row is taken."""
import numpy as np

cimport cython
from libc.math cimport INFINITY

from emo_ext.rng cimport Rng, below, random_bits, uniform
from emo_ext.variation.base cimport Picker, Variation, next_pick, start_picker

# Rows in a leaf of the k-d tree.
cdef Py_ssize_t LEAF = 16
# With many columns a k-d tree prunes little, so a search settles for the best of so many leaves.
cdef Py_ssize_t MOST_LEAVES = 48
# The squared distance between two words: that of half of a number's range.
cdef double OTHER_WORD = 0.25
# The share of mutations that go to any row, so that every row can be reached.
cdef double ANYWHERE = 0.15


@cython.final
cdef class Neighbours:
    """`features` has a row for each of the catalogue's. An `unordered` column holds the numbers of
    words, and the others lie in [0, 1]."""

    def __init__(self, const double[:, ::1] features not None, unordered):
        self.rows, self.width = features.shape[0], features.shape[1]
        if not self.rows or not self.width or len(unordered) != self.width:
            raise ValueError("expected a row and a column, and a flag for each column")
        self.features, self.unordered = features, np.array(unordered, np.uint8)
        self.target = np.empty(self.width)
        order = np.arange(self.rows, dtype=np.intp)
        self.order = order
        self.split_column, self.split_value = np.zeros(self.rows, np.intp), np.zeros(self.rows)
        table, widest = np.asarray(features), np.where(unordered, OTHER_WORD**0.5, 1)
        cdef Py_ssize_t start, stop, middle
        stretches = [(0, self.rows)]
        while stretches:
            start, stop = stretches.pop()
            if stop - start <= LEAF:
                continue
            part, middle = table[order[start:stop]], (start + stop) // 2
            column = np.minimum(np.ptp(part, axis=0), widest).argmax()
            order[start:stop] = order[start:stop][np.argsort(part[:, column], kind="stable")]
            self.split_column[middle] = column
            self.split_value[middle] = table[order[middle], column]
            stretches += [(start, middle), (middle, stop)]

    def nearest(self, const double[::1] target not None, Rng rng not None):
        """The row whose features are nearest to these."""
        if target.shape[0] != self.width:
            raise ValueError("expected a value for each column")
        self.target[:] = target
        return self.nearest_to_target(rng, -1)

    cdef Py_ssize_t near(self, Rng rng, Py_ssize_t row) noexcept:
        if self.rows == 1 or uniform(rng) < ANYWHERE:
            return (row + 1 + below(rng, self.rows - 1)) % self.rows
        # The difference of two rows has the catalogue's own spread and correlations.
        cdef Py_ssize_t a = below(rng, self.rows), b = below(rng, self.rows), j
        cdef Py_ssize_t certain = below(rng, self.width)
        cdef double length = (1 + uniform(rng)) / (<Py_ssize_t>2 << below(rng, 4))
        cdef double rate = 1 if random_bits(rng) & 1 else 1.0 / self.width
        for j in range(self.width):
            self.target[j] = self.features[row, j]
            if j != certain and uniform(rng) >= rate:
                continue
            if not self.unordered[j]:
                self.target[j] += length * (self.features[a, j] - self.features[b, j])
            elif j == certain or uniform(rng) < length:
                self.target[j] = self.features[a, j]
        return self.nearest_to_target(rng, row)

    cdef Py_ssize_t between(self, Rng rng, Py_ssize_t first, Py_ssize_t second) noexcept:
        cdef bint on_their_line = random_bits(rng) & 1
        cdef double share = 1.5 * uniform(rng) - 0.5
        cdef Py_ssize_t j
        for j in range(self.width):
            self.target[j] = self.features[first, j]
            if on_their_line and not self.unordered[j]:
                self.target[j] += share * (self.features[second, j] - self.features[first, j])
            elif random_bits(rng) & 1:
                self.target[j] = self.features[second, j]
        return self.nearest_to_target(rng, -1)

    cdef Py_ssize_t nearest_to_target(self, Rng rng, Py_ssize_t excluded) noexcept:
        self.excluded, self.best, self.least = excluded, 0, INFINITY
        self.ties, self.leaves_left = 0, MOST_LEAVES
        self.search(rng, 0, self.rows)
        return self.best

    cdef void search(self, Rng rng, Py_ssize_t start, Py_ssize_t stop) noexcept:
        cdef Py_ssize_t middle = (start + stop) // 2, place
        if stop - start <= LEAF:
            self.leaves_left -= 1
            for place in range(start, stop):
                self.consider(rng, self.order[place])
            return
        cdef Py_ssize_t column = self.split_column[middle]
        cdef double gap = self.target[column] - self.split_value[middle]
        cdef bint lower_first = gap < 0 or (gap == 0 and random_bits(rng) & 1)
        self.search(rng, start if lower_first else middle, middle if lower_first else stop)
        cdef double beyond = OTHER_WORD * (gap != 0) if self.unordered[column] else gap * gap
        if self.leaves_left > 0 and beyond <= self.least:
            self.search(rng, middle if lower_first else start, stop if lower_first else middle)

    cdef void consider(self, Rng rng, Py_ssize_t row) noexcept:
        """Rows at the same distance have the same chance."""
        cdef double distance = 0, gap
        cdef Py_ssize_t j
        for j in range(self.width):
            gap = self.features[row, j] - self.target[j]
            distance += OTHER_WORD * (gap != 0) if self.unordered[j] else gap * gap
        if row == self.excluded or distance > self.least:
            return
        self.ties = self.ties + 1 if distance == self.least else 1
        self.least = distance
        if self.ties == 1 or below(rng, self.ties) == 0:
            self.best = row


@cython.final
cdef class RowVariation(Variation):
    """Each variable is the number of a row."""
    cdef Neighbours neighbours
    cdef Picker picker

    def __init__(self, Py_ssize_t variables, Neighbours neighbours not None,
                 double mutation_probability):
        Variation.__init__(self, variables, 1)
        self.neighbours = neighbours
        start_picker(&self.picker, mutation_probability)

    cdef void sample(self, Rng rng, double* x) noexcept:
        cdef Py_ssize_t j
        for j in range(self.variables):
            x[j] = below(rng, self.neighbours.rows)

    cdef void cross(self, Rng rng, double* first, double* second) noexcept:
        """As in SBX, half of the variables are blended, and the others are only dealt out."""
        cdef Py_ssize_t j, a, b
        for j in range(self.variables):
            a, b = <Py_ssize_t>first[j], <Py_ssize_t>second[j]
            if random_bits(rng) & 1:
                a, b = b, a
            first[j], second[j] = a, b
            if a != b and random_bits(rng) & 1:
                first[j] = self.neighbours.between(rng, a, b)
                second[j] = self.neighbours.between(rng, b, a)

    cdef void mutate(self, Rng rng, double* x) noexcept:
        cdef Py_ssize_t j = next_pick(&self.picker, rng, -1, self.variables)
        while j < self.variables:
            x[j] = self.neighbours.near(rng, <Py_ssize_t>x[j])
            j = next_pick(&self.picker, rng, j, self.variables)
