"""SPEA2's strength, density and truncation (Zitzler, Laumanns and Thiele 2001)."""
import numpy as np

from libc.math cimport INFINITY, NAN, sqrt
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from emo_ext.bits cimport lowest_bit, words_for
from emo_ext.cloud cimport Cloud, Nearest
from emo_ext.memory cimport Buffer, check_indices, check_matrix, new_indices, new_matrix
from emo_ext.selection.ordering cimport Sorter, count_up
from emo_ext.simd cimport BLOCK, blocks_for, loops, new_row, to_blocks


def raw_fitness(const double[:, ::1] f not None, violation=None):
    """For each solution, how many solutions those that beat it beat in all. The smaller violation
    beats the larger, and between equal ones dominance decides."""
    cdef Py_ssize_t n = f.shape[0], words = words_for(n), turn, other, i, w
    cdef uint64_t word
    check_matrix(f, max(f.shape[1], 1))
    cdef double[::1] strength = np.zeros(n), fitness = np.zeros(n)
    cdef Buffer store = Buffer(), bits = Buffer(), counts = Buffer()
    cdef uint64_t* dominators = <uint64_t*>bits.reserve((n + 2) * words * sizeof(uint64_t))
    if n:
        loops.cover_matrix(to_blocks(store, f), &f[0, 0], n, f.shape[1], True, dominators,
                           counts.indices(n))
    if violation is not None and n:
        put_violation_first(violation.reshape(n, 1), store, dominators)
    for turn in range(2):
        for i in range(n):
            for w in range(words):
                word = dominators[i * words + w]
                while word:
                    other, word = 64 * w + lowest_bit(word), word & (word - 1)
                    if turn:
                        fitness[i] += strength[other]
                    else:
                        strength[other] += 1
    return np.asarray(fitness)


cdef int put_violation_first(const double[:, :] violation, Buffer store,
                             uint64_t* dominators) except -1:
    """Two spare rows follow the dominators."""
    cdef Py_ssize_t n = violation.shape[0], words = words_for(n), i, w
    cdef const double* blocks = to_blocks(store, violation)
    cdef uint64_t* at_most = dominators + n * words
    cdef uint64_t* at_least = at_most + words
    for i in range(n):
        loops.compare(blocks, n, 1, &violation[i, 0], at_most, at_least)
        for w in range(words):
            dominators[i * words + w] = at_most[w] & (dominators[i * words + w] | ~at_least[w])
    return 0


cdef double nth_least(double* values, Py_ssize_t n, Py_ssize_t rank, double* spare) noexcept:
    """Counting from 0. A quickselect that copies without branches; it spoils both arrays."""
    cdef Py_ssize_t lower, higher, i
    cdef double pivot, value
    while True:
        pivot, value = values[0], values[n // 2]
        pivot = max(min(pivot, value), min(max(pivot, value), values[n - 1]))
        lower = higher = 0
        for i in range(n):
            values[lower] = spare[higher] = value = values[i]
            lower += value < pivot
            higher += value > pivot
        if rank < lower:
            n = lower
        elif rank >= n - higher:
            values, spare, rank, n = spare, values, rank - (n - higher), higher
        else:
            return pivot


def neighbour_distances(const double[:, ::1] f not None, const Py_ssize_t[::1] rows not None,
                        Py_ssize_t rank):
    """From each of these rows to its rank-th nearest other."""
    cdef Cloud cloud = Cloud(f)
    cdef Py_ssize_t n = cloud.size, count = 0, attempt, block, i
    cdef Buffer store = Buffer(), mark_store = Buffer()
    cdef double* near = store.doubles(2 * (n + BLOCK))
    cdef uint32_t* marks = <uint32_t*>mark_store.reserve(blocks_for(n) * sizeof(uint32_t))
    cdef uint64_t word
    cdef double* out
    cdef double bound, last = INFINITY
    check_indices(rows, n)
    if not 0 <= rank < n:
        raise ValueError("there are not so many neighbours")
    result = new_matrix(1, rows.shape[0], &out)[0]
    for i in range(rows.shape[0]):
        cloud.measure(&f[rows[i], 0])
        # A bound guessed from the last answer leaves few to choose from.
        for attempt in range(6):
            bound = INFINITY if attempt == 5 else 1.4 * (bound if attempt else last) * (1 + attempt)
            count = loops.mark_at_most(cloud.row, n, bound, marks)
            if count > rank:
                break
        count = 0
        for block in range(blocks_for(n)):
            word = marks[block]
            while word:
                near[count], count = cloud.row[BLOCK * block + lowest_bit(word)], count + 1
                word &= word - 1
        last = nth_least(near, count, rank, near + n + BLOCK)
        out[i] = sqrt(last)
    return result


def truncation_order(const double[:, ::1] points not None, Py_ssize_t count):
    """The first `count` points to go, when each time the one leaves whose sorted distances to the
    others are lexicographically smallest."""
    cdef Cloud cloud = Cloud(points)
    cdef Py_ssize_t n = cloud.size, worst, step, block, i
    if not 0 <= count <= n:
        raise ValueError("there are not so many points")
    cdef Py_ssize_t* gone
    result = new_indices(count, &gone)
    cdef Buffer first_store = Buffer(), second_store = Buffer(), mark_store = Buffer()
    # Each point's two smallest distances settle nearly every comparison. They are NaN once it left.
    cdef double* first = new_row(first_store, n, 0)
    cdef double* second = new_row(second_store, n, 0)
    cdef uint32_t* marks = <uint32_t*>mark_store.reserve(blocks_for(n) * sizeof(uint32_t))
    cdef Buffer list_store = Buffer()
    cdef Py_ssize_t* stale = count_up(list_store.indices(n + 1), n)
    cdef Py_ssize_t pending = n
    cdef uint64_t word
    cdef Nearest near
    for step in range(count):
        for i in range(pending):
            near = cloud.two_nearest(&points[stale[i], 0], stale[i])
            first[stale[i]], second[stale[i]] = near.first, near.second
        worst = loops.least_place(first, n)
        loops.mark_at_most(first, n, first[worst], marks)
        for block in range(blocks_for(n)):
            word = marks[block]
            while word:
                i, word = BLOCK * block + lowest_bit(word), word & (word - 1)
                if second[i] < second[worst] or (second[i] == second[worst] and sorts_first(
                        cloud, &points[i, 0], &points[worst, 0])):
                    worst = i
        gone[step], first[worst], second[worst], pending = worst, NAN, NAN, 0
        cloud.remove(worst)
        cloud.measure(&points[worst, 0])
        for i in range(n):
            stale[pending] = i
            pending += cloud.row[i] <= second[i]
    return result


cdef bint sorts_first(Cloud cloud, const double* a, const double* b) except -1:
    cdef Py_ssize_t n = cloud.size, i = 0
    while i < cloud.objectives and a[i] == b[i]:
        i += 1
    if i == cloud.objectives:
        return False
    cdef Buffer order_store = Buffer(), value_store = Buffer()
    cdef Sorter sorter = Sorter()
    cdef Py_ssize_t* orders = order_store.indices(2 * n)
    cdef double* from_a = value_store.doubles(n)
    cloud.measure(a)
    memcpy(from_a, cloud.row, n * sizeof(double))
    cloud.measure(b)
    sorter.sort(count_up(orders, n), n, from_a, 1)
    sorter.sort(count_up(orders + n, n), n, cloud.row, 1)
    for i in range(n):
        if from_a[orders[i]] != cloud.row[orders[n + i]]:
            return from_a[orders[i]] < cloud.row[orders[n + i]]
    return False
