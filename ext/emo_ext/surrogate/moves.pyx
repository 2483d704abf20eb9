"""New points for the search on predictions."""
from libc.math cimport floor

from emo_ext.memory cimport check_matrix, new_matrix
from emo_ext.rng cimport Rng, below, random_bits, uniform


cdef inline double bell(Rng rng) noexcept:
    return 2 * (uniform(rng) + uniform(rng) + uniform(rng)) - 3


cdef inline Py_ssize_t neighbour(const double[:, ::1] x, Py_ssize_t i, Rng rng) noexcept:
    """The nearest of a few other rows."""
    cdef Py_ssize_t best = i, other, j
    cdef double least = 1e300, distance
    for _ in range(6):
        other, distance = below(rng, x.shape[0]), 0
        for j in range(x.shape[1]):
            distance += (x[i, j] - x[other, j]) * (x[i, j] - x[other, j])
        if 0 < distance < least:
            best, least = other, distance
    return best


def children(const double[:, ::1] x not None, const double[::1] steps not None,
             const double[::1] options not None, Py_ssize_t count, Rng rng not None,
             Py_ssize_t[::1] parents=None):
    """`count` rows near those of x. A variable with `options` is one of 0..options-1. The others
    lie in [0, 1], and are cut off there, since optima often lie on a bound; a mutation moves them
    by at least `steps`. `parents` gets the row that each child takes after."""
    cdef Py_ssize_t n = x.shape[0], d = x.shape[1], i, j, parent, first, second, third, kind, sure
    cdef double* child
    cdef double size, rate, move
    check_matrix(x, steps.shape[0])
    if not n or not d or options.shape[0] != d or count < 0:
        raise ValueError("expected a parent, and a step and a number of options per variable")
    if parents is not None and parents.shape[0] != count:
        raise ValueError("expected room for each child's parent")
    result = new_matrix(count, d, &child)
    for i in range(count):
        parent, kind, sure = below(rng, n), below(rng, 12), below(rng, d)
        if parents is not None:
            parents[i] = parent
        first, second = neighbour(x, parent, rng), below(rng, n)
        third = neighbour(x, second, rng)
        size = (1 + uniform(rng)) / (<Py_ssize_t>4 << below(rng, 9))
        rate = 1 if kind == 9 else 1.0 / d
        move = 2 * uniform(rng) - 1
        for j in range(d):
            child[j] = x[parent, j]
            if kind < 2:  # along the front
                child[j] += (x[first, j] - child[j]) * (floor(move + 1) if options[j] else move)
            elif kind < 5:  # what another design has found
                if j != sure and random_bits(rng) & 1:
                    child[j] = x[first if kind == 2 else second, j]
            elif kind > 9:  # along a ridge
                child[j] += 0 if options[j] else (x[third, j] - x[second, j]) * move
            elif j == sure or uniform(rng) < rate:
                if options[j]:
                    child[j] = floor(uniform(rng) * options[j])
                elif kind == 5:
                    child[j] = 1.2 * uniform(rng) - 0.1
                else:
                    move = bell(rng) * size
                    child[j] += max(move, steps[j]) if move > 0 else min(move, -steps[j])
            if not options[j]:
                child[j] = max(min(child[j], 1), 0)
        child += d
    return result
