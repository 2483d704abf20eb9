"""Stable sorts without data-dependent branches, which cost more than the comparisons here."""
import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.string cimport memcpy

from emo_ext.memory cimport Buffer
from emo_ext.simd cimport BLOCK, blocks_for, loops


cdef inline int64_t integer_key(double value) noexcept:
    cdef int64_t bits
    value += 0.0  # -0 becomes +0
    memcpy(&bits, &value, 8)
    return min(bits ^ <int64_t>(<uint64_t>(bits >> 63) >> 1), INT64_MAX - 1)


cdef void sort_run(int64_t* keys, Py_ssize_t* items, Py_ssize_t n, int64_t* places,
                   int64_t* keys_out, Py_ssize_t* items_out) noexcept:
    cdef Py_ssize_t i, j, place
    if n > 8:
        loops.count_places(keys, n, places)
    for i in range(n):
        if n > 8:
            place = places[i]
        else:
            place = 0
            for j in range(n):
                place += keys[j] < keys[i] + (j < i)
        keys_out[place], items_out[place] = keys[i], items[i]


cdef void merge(const int64_t* keys, const Py_ssize_t* items, Py_ssize_t middle, Py_ssize_t n,
                int64_t* keys_out, Py_ssize_t* items_out) noexcept:
    cdef Py_ssize_t left = 0, right = middle, out = 0, source, from_right
    while left < middle and right < n:
        from_right = keys[right] < keys[left]
        source = left + ((right - left) & -from_right)
        keys_out[out], items_out[out] = keys[source], items[source]
        out, left, right = out + 1, left + 1 - from_right, right + from_right
    source = left if left < middle else right
    memcpy(keys_out + out, keys + source, (n - out) * sizeof(int64_t))
    memcpy(items_out + out, items + source, (n - out) * sizeof(Py_ssize_t))


@cython.final
cdef class Sorter:
    def __cinit__(self):
        self.keys, self.items = Buffer(), Buffer()

    cdef int sort(self, Py_ssize_t* order, Py_ssize_t n, const double* values,
                  Py_ssize_t stride) except -1:
        cdef Py_ssize_t room = (blocks_for(n) + 1) * BLOCK, run = n, start, i
        cdef int64_t* spare_keys = <int64_t*>self.keys.reserve(3 * room * sizeof(int64_t))
        cdef int64_t* keys = spare_keys + room
        cdef int64_t* places = keys + room
        cdef Py_ssize_t* items = self.items.indices(n)
        cdef Py_ssize_t* spare_items = order
        if n < 2:
            return 0
        for i in range(n):
            spare_keys[i] = integer_key(values[order[i] * stride])
        for i in range(n, n + BLOCK):
            spare_keys[i] = 0
        while run > max(loops.counting_limit, 8):
            run = (run + 1) // 2
        start = 0
        while start < n:
            sort_run(spare_keys + start, order + start, min(run, n - start), places,
                     keys + start, items + start)
            start += run
        while run < n:
            start = 0
            while start < n:
                merge(keys + start, items + start, min(run, n - start), min(2 * run, n - start),
                      spare_keys + start, spare_items + start)
                start += 2 * run
            keys, spare_keys, items, spare_items = spare_keys, keys, spare_items, items
            run *= 2
        if items != order:
            memcpy(order, items, n * sizeof(Py_ssize_t))
        return 0

    cdef int sort_rows(self, Py_ssize_t* order, Py_ssize_t n, const double* values,
                       Py_ssize_t stride, Py_ssize_t columns) except -1:
        cdef Py_ssize_t start = 0, i
        self.sort(order, n, values, stride)
        if columns > 1:
            for i in range(1, n + 1):
                if i == n or values[order[i] * stride] != values[order[start] * stride]:
                    if i - start > 1:
                        self.sort_rows(order + start, i - start, values + 1, stride, columns - 1)
                    start = i
        return 0


def distinct_rows(const double[:, ::1] values not None):
    """The first row of each kind, in their original order."""
    cdef Py_ssize_t n = values.shape[0], m = values.shape[1], i
    cdef Py_ssize_t[::1] order = np.arange(n, dtype=np.intp)
    cdef unsigned char[::1] first = np.ones(n, np.uint8)
    if n and m:
        Sorter().sort_rows(&order[0], n, &values[0, 0], m, m)
        for i in range(1, n):
            first[order[i]] = compare_rows(&values[order[i], 0], &values[order[i - 1], 0], m) != 0
    return np.flatnonzero(first)
