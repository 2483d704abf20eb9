"""Fronts and crowding by priority chains (Lai, Fiaschi and Cococcioni)."""
import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from emo_ext.gross cimport divide_in_place, leading_zeros
from emo_ext.selection.ordering cimport compare_rows
from emo_ext.selection.ranking cimport Ranker


@cython.final
cdef class ChainRanker(Ranker):
    """The columns are `chains` gross numbers of `length` digits; so is the crowding distance."""
    cdef Py_ssize_t chains
    cdef double[::1] extent, gap

    def __init__(self, Py_ssize_t chains, Py_ssize_t length):
        if chains < 1 or length < 1:
            raise ValueError("there must be a chain with an objective")
        Ranker.__init__(self, [chains * length])
        self.chains, self.spread = chains, length
        self.extent, self.gap = np.empty((2, length))

    cdef Py_ssize_t* along(self, const Py_ssize_t* members, Py_ssize_t n,
                           Py_ssize_t chain) except NULL:
        cdef Py_ssize_t* order = self.order.indices(n + self.size)
        memcpy(order, members, n * sizeof(Py_ssize_t))
        self.sorter.sort_rows(order, n, self.f + chain * self.spread, self.columns, self.spread)
        return order

    cdef Py_ssize_t gather(self, const Py_ssize_t* members, Py_ssize_t n,
                           Py_ssize_t level) except -1:
        """With each chain replaced by its rank, PC-dominance is plain Pareto dominance."""
        cdef double* points = self.points.doubles(n * self.chains)
        cdef const double* values
        cdef Py_ssize_t* order
        cdef Py_ssize_t* rank
        cdef Py_ssize_t chain, i
        for chain in range(self.chains):
            order, values = self.along(members, n, chain), self.f + chain * self.spread
            rank = order + n
            rank[order[0]] = 0
            for i in range(1, n):
                rank[order[i]] = rank[order[i - 1]] + compare_rows(
                    values + order[i] * self.columns, values + order[i - 1] * self.columns,
                    self.spread)
            for i in range(n):
                points[i * self.chains + chain] = rank[members[i]]
        return self.chains

    cdef int crowd(self, const Py_ssize_t* members, Py_ssize_t n) except -1:
        cdef Py_ssize_t length = self.spread, m = self.columns, width = 1 + length, chain, i, k
        cdef double* keys = self.keys + 1
        cdef const double* values
        cdef Py_ssize_t* order
        for chain in range(self.chains):
            order, values = self.along(members, n, chain), self.f + chain * length
            for k in range(length):
                self.extent[k] = values[order[n - 1] * m + k] - values[order[0] * m + k]
            if leading_zeros(&self.extent[0], length) == length:
                continue
            keys[order[0] * width] = keys[order[n - 1] * width] = -INFINITY
            for i in range(1, n - 1):
                for k in range(length):
                    self.gap[k] = values[order[i + 1] * m + k] - values[order[i - 1] * m + k]
                divide_in_place(&self.gap[0], &self.extent[0], length)
                for k in range(length):
                    keys[order[i] * width + k] -= self.gap[k]
        for i in range(n):
            if keys[members[i] * width] == -INFINITY:
                for k in range(1, length):
                    keys[members[i] * width + k] = 0
        return 0
