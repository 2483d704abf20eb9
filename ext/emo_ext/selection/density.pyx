"""SPEA2's strength and truncation (Zitzler, Laumanns and Thiele 2001)."""
import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from emo_ext.bits cimport lowest_bit, words_for
from emo_ext.memory cimport Buffer, check_matrix
from emo_ext.selection.ordering cimport Sorter, count_up
from emo_ext.simd cimport loops, to_blocks


def raw_fitness(const double[:, ::1] f not None):
    """For each solution, how many solutions its dominators dominate in all."""
    cdef Py_ssize_t n = f.shape[0], words = words_for(n), turn, other, i, w
    cdef uint64_t word
    check_matrix(f, max(f.shape[1], 1))
    cdef double[::1] strength = np.zeros(n), fitness = np.zeros(n)
    cdef Buffer store = Buffer(), bits = Buffer(), counts = Buffer()
    cdef uint64_t* dominators = <uint64_t*>bits.reserve(n * words * sizeof(uint64_t))
    if n:
        loops.cover_matrix(to_blocks(store, f), &f[0, 0], n, f.shape[1], True, dominators,
                           counts.indices(n))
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


cdef void two_least(const double* values, Py_ssize_t n, double* least) noexcept:
    cdef double first = INFINITY, second = INFINITY
    cdef Py_ssize_t i
    for i in range(n):
        if values[i] < second:
            first, second = min(first, values[i]), max(first, values[i])
    least[0], least[1] = first, second


def truncation_order(distances, Py_ssize_t count):
    """The first `count` points to go, when each time the one leaves whose sorted distances to the
    others are lexicographically smallest. `distances` is a symmetric matrix of all pairs."""
    cdef double[:, ::1] apart = np.array(distances, dtype=float, order="C")
    cdef Py_ssize_t n = apart.shape[0], worst, step, i
    check_matrix(apart, n)
    if not 0 <= count <= n:
        raise ValueError("there are not so many points")
    cdef Py_ssize_t[::1] gone = np.empty(count, np.intp)
    cdef Py_ssize_t[:, ::1] orders = np.empty((2, n), np.intp)
    # Each point's two smallest distances settle nearly every comparison.
    cdef double[:, ::1] least = np.empty((n, 2))
    cdef unsigned char[::1] left = np.ones(n, np.uint8)
    cdef Sorter sorter = Sorter()
    for i in range(n):
        apart[i, i] = INFINITY
        two_least(&apart[i, 0], n, &least[i, 0])
    for step in range(count):
        worst = -1
        for i in range(n):
            if not left[i] or (worst >= 0 and least[i, 0] > least[worst, 0]):
                continue
            if worst < 0 or least[i, 0] < least[worst, 0] or least[i, 1] < least[worst, 1]:
                worst = i
            elif least[i, 1] == least[worst, 1] and apart[i, worst] > 0 and sorts_first(
                    sorter, &apart[i, 0], &apart[worst, 0], n, &orders[0, 0]):
                worst = i
        gone[step], left[worst] = worst, False
        for i in range(n):
            apart[i, worst] = INFINITY
            if left[i] and apart[worst, i] <= least[i, 1]:
                two_least(&apart[i, 0], n, &least[i, 0])
    return np.asarray(gone)


cdef bint sorts_first(Sorter sorter, const double* a, const double* b, Py_ssize_t n,
                      Py_ssize_t* orders) except -1:
    cdef Py_ssize_t i
    sorter.sort(count_up(orders, n), n, a, 1)
    sorter.sort(count_up(orders + n, n), n, b, 1)
    for i in range(n):
        if a[orders[i]] != b[orders[n + i]]:
            return a[orders[i]] < b[orders[n + i]]
    return False
