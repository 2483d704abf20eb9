"""Choosing parents."""
from emo_ext.memory cimport Buffer, new_indices
from emo_ext.rng cimport Rng, below


def tournament(const double[:, :] keys not None, Py_ssize_t count, Rng rng not None):
    """Winners of binary tournaments: the smaller row of keys, or the first drawn on a tie."""
    cdef Py_ssize_t n = keys.shape[0], first, second, i, k
    cdef Py_ssize_t* winners
    cdef bint second_wins
    if n == 0:
        raise ValueError("a tournament needs a population")
    result = new_indices(count, &winners)
    for i in range(count):
        first = below(rng, n)
        second = below(rng, n)
        second_wins = False
        for k in range(keys.shape[1] - 1, -1, -1):
            second_wins = (keys[second, k] < keys[first, k]) | (
                (keys[second, k] <= keys[first, k]) & second_wins)
        winners[i] = first + (second - first) * second_wins
    return result


def subspace_mates(const double[:, :] keys not None, Py_ssize_t levels, Py_ssize_t pairs,
                   Rng rng not None):
    """BASC's pairs: a uniform parent, and a mate one front better at the first level where the
    parent is not in the first front. `keys` must be as Ranker.select leaves them."""
    cdef Py_ssize_t n = keys.shape[0], parent, level, start, i
    cdef Py_ssize_t* out
    if n == 0 or not 0 < levels <= keys.shape[1]:
        raise ValueError("expected a population's front numbers for every level")
    cdef Buffer store = Buffer()
    # The mates of i are the run of rows first[i]..first[i] + size[i] - 1.
    cdef Py_ssize_t* first = store.indices(2 * n)
    cdef Py_ssize_t* size = first + n
    for i in range(n):
        first[i], size[i] = 0, n
    cdef Py_ssize_t leaders = n, previous
    for level in range(levels):
        previous = start = 0
        for i in range(1, leaders):
            if keys[i, level] != keys[i - 1, level]:
                previous, start = start, i
            if start:
                first[i], size[i] = previous, start - previous
        while leaders > 1 and keys[leaders - 1, level] != keys[0, level]:
            leaders -= 1
    result = new_indices(2 * pairs, &out)
    for i in range(pairs):
        out[i] = parent = below(rng, n)
        out[pairs + i] = first[parent] + below(rng, size[parent])
    return result
