"""Stable sorts without data-dependent branches, which cost more than the comparisons here."""
import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from emo_ext.memory cimport Buffer, check_matrix, new_indices
from emo_ext.simd cimport LONGEST_RUN, loops, new_row, padded


cdef inline int64_t integer_key(double value) noexcept:
    """It has the order of the values, and leaves room to add 1, even for a NaN."""
    cdef int64_t bits
    value += 0.0  # -0 becomes +0
    memcpy(&bits, &value, 8)
    return min(bits ^ <int64_t>(<uint64_t>(bits >> 63) >> 1), INT64_MAX - 1)


cdef enum:
    # Up to so many are sorted sooner by counting than by the network.
    FEW = 8


cdef void sort_few(const double* values, const Py_ssize_t* items, Py_ssize_t n,
                   Py_ssize_t* items_out) noexcept:
    cdef int64_t[FEW] keys
    cdef Py_ssize_t i, j, place
    for i in range(n):
        keys[i] = integer_key(values[i])
    for i in range(n):
        place = 0
        for j in range(n):
            place += keys[j] < keys[i] + (j < i)
        items_out[place] = items[i]


cdef void sort_run(const double* values, Py_ssize_t stride, const Py_ssize_t* items, Py_ssize_t n,
                   Py_ssize_t* items_out) noexcept:
    """Stably sorts at most LONGEST_RUN items by their values.

    The network sorts by the leading bits. Insertion mends the rare values that differ only in the
    bits left out.
    """
    cdef double[LONGEST_RUN] gathered
    cdef Py_ssize_t[LONGEST_RUN] places
    cdef int32_t[LONGEST_RUN] ties
    cdef Py_ssize_t place, i, j
    for i in range(n):
        gathered[i] = values[items[i] * stride]
    if n <= FEW:
        sort_few(gathered, items, n, items_out)
        return
    for i in range(loops.sort_places(gathered, 1, n, places, ties)):
        j = ties[i] + 1
        place = places[j]
        while j and integer_key(gathered[places[j - 1]]) > integer_key(gathered[place]):
            places[j], j = places[j - 1], j - 1
        places[j] = place
    for i in range(n):
        items_out[i] = items[places[i]]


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


cdef void find_prefixes(const double* values, Py_ssize_t stride, const Py_ssize_t* order,
                        Py_ssize_t start, Py_ssize_t stop, int32_t* lengths) noexcept:
    """For some places in a sorted order, how many values are at or below each. The values from
    `stop` on must be greater."""
    cdef double value, following = INFINITY
    cdef Py_ssize_t length = stop, i
    for i in range(stop - 1, start - 1, -1):
        value = values[order[i] * stride]
        length = min(length, stop - (stop - i - 1) * (value < following))
        lengths[i], following = length, value


cdef inline bint all_equal(const double* values, Py_ssize_t stride, const Py_ssize_t* order,
                           Py_ssize_t n) noexcept:
    cdef bint result = True
    cdef Py_ssize_t i
    for i in range(1, n):
        result &= values[order[i] * stride] == values[order[0] * stride]
    return result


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
        while run > LONGEST_RUN:
            run = (run + 1) // 2
        start = 0
        while start < n:
            sort_run(values, stride, order + start, min(run, n - start), items + start)
            start += run
        if run < n:
            for i in range(n):
                keys[i] = integer_key(values[items[i] * stride])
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

    cdef int sort_column(self, Py_ssize_t* order, int32_t* lengths, Py_ssize_t n,
                         const double* values, Py_ssize_t stride) except -1:
        """The values are read a second time only where their leading bits are equal."""
        cdef int32_t[LONGEST_RUN] ties
        cdef Py_ssize_t tie = 0, start, stop
        cdef int32_t i
        if n > LONGEST_RUN:
            self.sort(count_up(order, n), n, values, stride)
            find_prefixes(values, stride, order, 0, n, lengths)
            return 0
        cdef Py_ssize_t count = loops.sort_places(values, stride, n, order, ties)
        for i in range(<int32_t>n):
            lengths[i] = i + 1
        while tie < count:
            start, stop = ties[tie], ties[tie] + 1
            while tie < count and ties[tie] == stop - 1:
                tie, stop = tie + 1, stop + 1
            if not all_equal(values, stride, order + start, stop - start):
                self.sort(order + start, stop - start, values, stride)
            find_prefixes(values, stride, order, start, stop, lengths)
        return 0


cdef inline bint rows_differ(const double* a, const double* b, Py_ssize_t m) noexcept:
    """A NaN differs from everything."""
    cdef bint result = False
    cdef Py_ssize_t k
    for k in range(m):
        result |= a[k] != b[k]
    return result


def sorted_rows(const double[:, ::1] values not None):
    """The rows in lexicographic order; ties go by place."""
    cdef Py_ssize_t n = values.shape[0], m = values.shape[1]
    cdef Py_ssize_t* order
    result = new_indices(n, &order)
    count_up(order, n)
    if n and m:
        Sorter().sort_rows(order, n, &values[0, 0], m, m)
    return result


def sorted_distinct_rows(const double[:, ::1] values not None):
    """The first row of each kind, in lexicographic order."""
    cdef Py_ssize_t n = values.shape[0], m = values.shape[1], count = min(n, 1), i
    cdef Py_ssize_t* order
    result = new_indices(n, &order)
    count_up(order, n)
    if n and m:
        Sorter().sort_rows(order, n, &values[0, 0], m, m)
        for i in range(1, n):
            order[count] = order[i]
            count += rows_differ(&values[order[i], 0], &values[order[count - 1], 0], m)
    return result[:count]


def distinct_rows(const double[:, ::1] values not None):
    """The first row of each kind, in their original order."""
    cdef Py_ssize_t n = values.shape[0], m = values.shape[1], i
    cdef const Py_ssize_t[::1] order = sorted_rows(values)
    cdef unsigned char[::1] first = np.ones(n, np.uint8)
    for i in range(1, n if m else 0):
        first[order[i]] = compare_rows(&values[order[i], 0], &values[order[i - 1], 0], m) != 0
    return np.flatnonzero(first)


def least_in_rows(const double[:, ::1] values not None, Py_ssize_t count):
    """The places of each row's `count` least values, in order; ties go by place."""
    cdef Py_ssize_t n = values.shape[1], found, i, j
    cdef Py_ssize_t* out
    cdef double bound
    check_matrix(values, n)
    if not 0 < count <= n:
        raise ValueError("the rows are too short")
    cdef Buffer row_store = Buffer(), order_store = Buffer()
    cdef Sorter sorter = Sorter()
    cdef double* row = new_row(row_store, 9 * padded(n), INFINITY)
    cdef Py_ssize_t* order = order_store.indices(n + 1)
    result = new_indices(values.shape[0] * count, &out)
    for i in range(values.shape[0]):
        memcpy(row, &values[i, 0], n * sizeof(double))
        bound, found = loops.nth_least(row, n, count - 1, row + padded(n)), 0
        for j in range(n):
            order[found] = j
            found += row[j] <= bound
        sorter.sort(order, found, row, 1)
        memcpy(out + i * count, order, count * sizeof(Py_ssize_t))
    return result.reshape(-1, count)
