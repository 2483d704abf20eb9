# What UF and CF share. Variable j, counted from 1, belongs to objective (j - 1) mod m.
from libc.math cimport exp, fabs, sqrt

from emo_ext.problems.shapes cimport cos_turns, sin_turns

# What a variable's distance y from its best value costs.
cdef enum Toll:
    SQUARE
    FADING
    RIPPLED
    STEEPLY_RIPPLED
    # Not a sum, but a sum less a product.
    GRIEWANK


cdef struct Tally:
    double total
    double product
    Py_ssize_t count


cdef inline double toll(Toll kind, double y) noexcept:
    if kind == FADING:
        return fabs(y) / (1 + exp(2 * fabs(y)))
    if kind == RIPPLED:
        return 2 * y * y - cos_turns(2 * y) + 1
    if kind == STEEPLY_RIPPLED:
        return 4 * y * y - cos_turns(4 * y) + 1
    return y * y


cdef inline void begin(Tally* tallies) noexcept:
    cdef Py_ssize_t k
    for k in range(3):
        tallies[k] = Tally(0, 1, 0)


cdef inline void charge(Tally* tally, Toll kind, double y, Py_ssize_t j) noexcept:
    tally.total += toll(kind, y)
    tally.count += 1
    if kind == GRIEWANK:
        tally.product *= cos_turns(10 * y / sqrt(j))


cdef inline void add_means(const Tally* tallies, Toll kind, Py_ssize_t m, double* f) noexcept:
    cdef Py_ssize_t k
    cdef double total
    for k in range(m):
        total = tallies[k].total
        if kind == GRIEWANK:
            total = 4 * total - 2 * tallies[k].product + 2
        f[k] += 2 * total / tallies[k].count


cdef inline double phase(double t, Py_ssize_t j, Py_ssize_t n) noexcept:
    """In turns, for two objectives."""
    return 3 * t + 0.5 * j / n


cdef inline void add_spirals(const double* x, Py_ssize_t n, Toll kind, double* f) noexcept:
    """The distances of the problems with three objectives."""
    cdef Tally[3] tallies
    cdef Py_ssize_t j
    begin(tallies)
    for j in range(3, n + 1):
        charge(&tallies[(j - 1) % 3], kind, x[j - 1] - 2 * x[1] * sin_turns(x[0] + 0.5 * j / n), j)
    add_means(tallies, kind, 3, f)
