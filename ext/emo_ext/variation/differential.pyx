"""Differential evolution on a whole population, and the mutation of swarms."""
from emo_ext.memory cimport check_indices, check_matrix, new_indices, new_matrix
from emo_ext.population cimport Population, new_population, row
from emo_ext.rng cimport Rng, below, uniform
from emo_ext.variation.real cimport RealVariation


def other_rows(Py_ssize_t size, Py_ssize_t count, Rng rng not None):
    """`count` rows for each row in turn: distinct, and other than it, if there are enough."""
    cdef Py_ssize_t* drawn
    cdef Py_ssize_t i, j, k
    cdef bint again
    if size < 0 or count < 0:
        raise ValueError("sizes must not be negative")
    result = new_indices(size * count, &drawn)
    for i in range(size):
        for j in range(count):
            again = True
            while again:
                drawn[j] = below(rng, size)
                again = drawn[j] == i
                for k in range(j):
                    again |= drawn[j] == drawn[k]
                again &= j + 1 < size
        drawn += count
    return result


def differentials(RealVariation variation not None, Population population not None,
                  const Py_ssize_t[::1] others not None, double scale, double rate,
                  Rng rng not None):
    """An unevaluated child of each member. With two `others` for each, it is the member moved by
    their difference, and mutated. With three it is DE/rand/1/bin: the third so moved, crossed with
    the member in at least one variable, and not mutated."""
    cdef Py_ssize_t n = population.size, d = variation.variables, sure, i, j
    cdef bint classic = others.shape[0] == 3 * n
    check_indices(others, n)
    if population.layout.f != d or not (classic or others.shape[0] == 2 * n):
        raise ValueError("expected two or three others for each member")
    cdef Population children = new_population(population.layout, n)
    cdef const double* a
    cdef const double* b
    cdef const double* base
    cdef double* child
    for i in range(n):
        j, child = (2 + classic) * i, row(children, i)
        a, b = row(population, others[j]), row(population, others[j + 1])
        if not classic:
            variation.differential(rng, row(population, i), a, b, scale, rate, child)
            continue
        base, sure = row(population, others[j + 2]), below(rng, d)
        for j in range(d):
            child[j] = min(max(base[j] + scale * (a[j] - b[j]), variation.lower[j]),
                           variation.upper[j])
        base = row(population, i)
        for j in range(d):
            child[j] = base[j] if (uniform(rng) >= rate) & (j != sure) else child[j]
    return children


def settled(RealVariation variation not None, const double[:, ::1] x not None, Py_ssize_t every,
            Rng rng not None):
    """The rows clipped to the bounds, and one in `every` of them mutated."""
    cdef Py_ssize_t d = variation.variables, i, j
    cdef double* out
    check_matrix(x, d)
    result = new_matrix(x.shape[0], d, &out)
    for i in range(x.shape[0]):
        for j in range(d):
            out[j] = min(max(x[i, j], variation.lower[j]), variation.upper[j])
        if every > 0 and i % every == 0:
            variation.mutate(rng, out)
        out += d
    return result
