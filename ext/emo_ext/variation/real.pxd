from emo_ext.rng cimport Rng
from emo_ext.variation.base cimport Picker, Variation


# A step of polynomial mutation whose random numbers are drawn.
cdef struct Mutation:
    double* place
    Py_ssize_t variable
    bint upwards
    double uniform

cdef enum:
    MOST_POSTPONED = 64
    SPREADS_AHEAD = 256


cdef class RealVariation(Variation):
    cdef const double[::1] lower, upper
    cdef double crossover_index, mutation_index
    cdef Picker picker
    # The crossover reads one more than are drawn, but does not use it.
    cdef double[SPREADS_AHEAD + 1] spreads
    cdef Py_ssize_t spreads_left
    # While a generation is bred, its mutations wait here. Their slow powers then overlap.
    cdef bint is_postponing
    cdef Mutation[MOST_POSTPONED] postponed
    cdef Py_ssize_t postponed_count

    cdef void draw_spreads(self, Rng rng) noexcept
    # One step of polynomial mutation on variable j.
    cdef double perturb(self, Rng rng, double value, Py_ssize_t j) noexcept
    # child = base + scale * (a - b), in each variable with probability `rate`; then mutation.
    cdef void differential(self, Rng rng, const double* base, const double* a, const double* b,
                           double scale, double rate, double* child) noexcept
