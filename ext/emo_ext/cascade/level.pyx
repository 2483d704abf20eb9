"""What is known of one level's front, and how far a design falls short of it.

The witnesses are the level's own front and the recent children of later groups that nothing beat.
Those make the evidence dense just where the later levels look for a way past it.
"""
import numpy as np

cimport cython
from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.string cimport memcmp, memcpy

from emo_ext.bits cimport lowest_bit
from emo_ext.memory cimport Buffer, check_matrix
from emo_ext.simd cimport BLOCK, block_place, loops, new_blocks


@cython.final
cdef class Level:
    """It has a column per amount, from `start` on. `tilt` is the least trade-off that counts."""

    def __init__(self, Py_ssize_t start, amounts, shares, double tilt, Py_ssize_t ring,
                 Py_ssize_t lifetime):
        self.amounts, self.shares = np.array(amounts, float), np.array(shares, float)
        self.start, self.size, self.tilt = start, self.amounts.shape[0], tilt
        if start < 0 or ring < 1 or not 0 < self.size == self.shares.shape[0]:
            raise ValueError("a level needs columns, each with an amount and a share, and a ring")
        self.ring_size, self.lifetime = ring, lifetime
        # Any few that beat a design tell how far behind it is, unless slack hides most of that.
        self.enough = 2 ** 62 if np.any(amounts) or np.any(shares) else 4
        self.factors, self.weights = np.ones(self.size), np.ones(self.size)
        self.front, self.ring, self.births, self.rows = Buffer(), Buffer(), Buffer(), Buffer()
        self.blocks, self.point = Buffer(), Buffer()
        self.ring.doubles(ring * self.size)
        self.births.indices(ring)
        self.point.doubles(self.size)

    def set_units(self, const double[::1] scales not None, const double[::1] prices not None):
        """For each of its columns the unit, and the penalty for falling short by that much."""
        cdef Py_ssize_t k
        if not scales.shape[0] == prices.shape[0] == self.size:
            raise ValueError("there must be a scale and a price per column")
        for k in range(self.size):
            if not (1e-250 <= scales[k] <= 1e200 and 0 <= prices[k] <= 1e50):
                raise ValueError("a scale or a price is out of range")
            self.factors[k], self.weights[k] = 1 / scales[k], prices[k] / scales[k]

    cdef int add_to_front(self, const double* f) except -1:
        cdef size_t width = self.size * sizeof(double)
        cdef double* place = self.front.doubles((self.front_size + 1) * self.size)
        place += self.front_size * self.size
        if not self.front_size or memcmp(place - self.size, f + self.start, width):
            memcpy(place, f + self.start, width)
            self.front_size += 1
        return 0

    cdef int remember(self, const double* f) except -1:
        cdef Py_ssize_t place = self.remembered % self.ring_size
        memcpy(<double*>self.ring.data + place * self.size, f + self.start,
               self.size * sizeof(double))
        (<Py_ssize_t*>self.births.data)[place] = self.generation
        self.remembered += 1
        return 0

    cdef int renew(self) except -1:
        cdef Py_ssize_t m = self.size, i
        self.values = self.rows.doubles((self.front_size + self.ring_size) * m)
        memcpy(self.values, self.front.doubles(0), self.front_size * m * sizeof(double))
        self.count, self.front_size = self.front_size, 0
        self.generation += 1
        # They expire because earlier levels may since have disowned them.
        for i in range(min(self.remembered, self.ring_size)):
            if self.generation - (<Py_ssize_t*>self.births.data)[i] <= self.lifetime:
                memcpy(self.values + self.count * m, <double*>self.ring.data + i * m,
                       m * sizeof(double))
                self.count += 1
        self.tilted = new_blocks(self.blocks, self.count, m)
        for i in range(self.count):
            self.transform(self.values + i * m, block_place(self.tilted, m, i), BLOCK)
        return 0

    cdef void transform(self, const double* values, double* out, Py_ssize_t stride) noexcept:
        cdef double total = 0
        cdef Py_ssize_t k
        for k in range(self.size):
            out[k * stride] = (values[k] - self.values[k]) * self.factors[k]
            total += out[k * stride]
        for k in range(self.size):
            out[k * stride] += self.tilt * total

    cdef double excess(self, const double* f, const double* weights) noexcept:
        cdef Py_ssize_t m = self.size, heard = 0, start, k
        cdef uint64_t covering, unused
        cdef const double* witness
        cdef double largest = -1, allowed
        if not self.count:
            return largest
        f += self.start
        self.transform(f, <double*>self.point.data, 1)
        for start in range(0, self.count, 64):
            loops.compare(self.tilted + start * m, min(self.count - start, 64), m,
                          <double*>self.point.data, &covering, &unused)
            while covering and heard < self.enough:
                witness = self.values + (start + lowest_bit(covering)) * m
                covering, heard, largest = covering & (covering - 1), heard + 1, max(largest, 0)
                for k in range(m):
                    allowed = max(self.amounts[k], self.shares[k] * fabs(witness[k]))
                    largest = max(largest, (f[k] - witness[k] - allowed) * weights[k])
            if heard == self.enough:
                break
        return min(largest, 1e100)

    def excesses(self, const double[:, ::1] f not None):
        """For each row of all objectives, in the units of the scales."""
        check_matrix(f, max(f.shape[1], self.start + self.size))
        cdef double[::1] found = np.empty(f.shape[0])
        cdef Py_ssize_t i
        for i in range(f.shape[0]):
            found[i] = max(self.excess(&f[i, 0], &self.factors[0]), 0)
        return np.asarray(found)
