"""Stable sorts without data-dependent branches, which cost more than the comparisons here."""
import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from emo_ext.bits cimport bit_length
from emo_ext.memory cimport Buffer, new_matrix
from emo_ext.simd cimport BLOCK, loops

cdef enum:
    POSITION_BITS = 9
    LONGEST_RUN = 512


cdef inline int64_t integer_key(double value) noexcept:
    cdef int64_t bits
    value += 0.0  # -0 becomes +0
    memcpy(&bits, &value, 8)
    return min(bits ^ <int64_t>(<uint64_t>(bits >> 63) >> 1), INT64_MAX - 1)


cdef void sort_run(int64_t* keys, Py_ssize_t* items, Py_ssize_t n, int64_t* keys_out,
                   Py_ssize_t* items_out) noexcept:
    """Stably sorts at most LONGEST_RUN keys into the output; the input is overwritten.

    Vectors count on 32 bits: a key's leading bits within the run's range, then its position.
    Keys that agree in those bits are sorted again within their own, narrower range.
    """
    cdef int32_t[LONGEST_RUN + BLOCK] short_keys, places
    cdef int64_t low = keys[0], high = keys[0]
    cdef Py_ssize_t i, j, place, start = 0
    cdef bint in_order = True
    if n <= 8:
        for i in range(n):
            place = 0
            for j in range(n):
                place += keys[j] < keys[i] + (j < i)
            keys_out[place], items_out[place] = keys[i], items[i]
        return
    for i in range(n):
        low, high = min(low, keys[i]), max(high, keys[i])
    cdef int shift = max(bit_length(<uint64_t>high - <uint64_t>low) - (31 - POSITION_BITS), 0)
    for i in range(n):
        short_keys[i] = <int32_t>((<uint64_t>keys[i] - <uint64_t>low) >> shift << POSITION_BITS | i)
    memset(short_keys + n, 0, BLOCK * sizeof(int32_t))
    loops.count_places(short_keys, n, places)
    for i in range(n):
        keys_out[places[i]], items_out[places[i]] = keys[i], items[i]
    for i in range(1, n):
        in_order &= keys_out[i - 1] <= keys_out[i]
    for i in range(1, 1 if in_order else n + 1):
        if i == n or ((<uint64_t>keys_out[i] - <uint64_t>low) >> shift
                      != (<uint64_t>keys_out[start] - <uint64_t>low) >> shift):
            if i - start > 1:
                memcpy(keys + start, keys_out + start, (i - start) * sizeof(int64_t))
                memcpy(items + start, items_out + start, (i - start) * sizeof(Py_ssize_t))
                sort_run(keys + start, items + start, i - start, keys_out + start,
                         items_out + start)
            start = i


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
        cdef Py_ssize_t run = n, start, i
        cdef int64_t* spare_keys = <int64_t*>self.keys.reserve(2 * n * sizeof(int64_t))
        cdef int64_t* keys = spare_keys + n
        cdef Py_ssize_t* items = self.items.indices(n)
        cdef Py_ssize_t* spare_items = order
        if n < 2:
            return 0
        for i in range(n):
            spare_keys[i] = integer_key(values[order[i] * stride])
        while run > loops.counting_limit:
            run = (run + 1) // 2
        start = 0
        while start < n:
            sort_run(spare_keys + start, order + start, min(run, n - start), keys + start,
                     items + start)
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


def dominates(const double[:, :] a not None, const double[:, :] b not None):
    """Row by row."""
    cdef Py_ssize_t i, k
    cdef bint better, worse
    if a.shape[0] != b.shape[0] or a.shape[1] != b.shape[1]:
        raise ValueError("expected two arrays of one shape")
    result = np.empty(a.shape[0], bool)
    cdef unsigned char[::1] flags = result.view(np.uint8)
    for i in range(a.shape[0]):
        better = worse = False
        for k in range(a.shape[1]):
            better |= a[i, k] < b[i, k]
            worse |= a[i, k] > b[i, k]
        flags[i] = better & ~worse
    return result


def ends(const double[:, :] f not None):
    """Two rows: each column's least and greatest value. NumPy is slow along this axis."""
    cdef Py_ssize_t m = f.shape[1], i, k
    cdef double low, high
    cdef double* out
    result = new_matrix(2, m, &out)
    for k in range(m):
        low, high = INFINITY, -INFINITY
        for i in range(f.shape[0]):
            low, high = min(low, f[i, k]), max(high, f[i, k])
        out[k], out[m + k] = low, high
    return result
