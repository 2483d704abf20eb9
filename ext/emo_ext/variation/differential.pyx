"""Differential evolution on a whole population, and the mutation of swarms."""
from libc.string cimport memcpy

from emo_ext.memory cimport Buffer, check_indices, check_matrix, new_indices, new_matrix
from emo_ext.population cimport Population, check_layout, new_population, row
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


def contest(Population members not None, Population trials not None,
            const Py_ssize_t[::1] places not None, const unsigned char[::1] milder):
    """GDE3's meeting of each trial with the member at its place, which it replaces, joins or loses
    to. If both are infeasible, it wins where `milder` is set. Members come first in the result."""
    cdef Py_ssize_t n = members.size, end = members.layout.violation, count = n, i, k
    cdef const double* trial
    cdef const double* member
    cdef bint better, worse, wins
    check_layout(trials, members.layout)
    check_indices(places, n)
    if places.shape[0] != trials.size or (milder is not None and milder.shape[0] != trials.size):
        raise ValueError("expected a member for each trial")
    cdef Buffer store = Buffer()
    cdef unsigned char* gone = <unsigned char*>store.zeros(n + trials.size)
    for i in range(trials.size):
        trial, member, better, worse = row(trials, i), row(members, places[i]), False, False
        for k in range(members.layout.f, end):
            better |= trial[k] < member[k]
            worse |= trial[k] > member[k]
        if trial[end] > 0:
            wins = member[end] > 0 and milder is not None and milder[i]
        else:
            wins = (member[end] > 0) | (not worse)
        count -= wins & (not gone[places[i]])
        gone[places[i]] |= wins
        gone[n + i] = not (wins | (better & (trial[end] <= 0)))
        count += not gone[n + i]
    cdef Population left = new_population(members.layout, count)
    count = 0
    for i in range(n + trials.size):
        if not gone[i]:
            memcpy(row(left, count), row(members, i) if i < n else row(trials, i - n),
                   left.layout.width * sizeof(double))
            count += 1
    return left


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
