from emo_ext.rng cimport Rng
from emo_ext.variation.base cimport Picker, Variation


cdef class RealVariation(Variation):
    cdef const double[::1] lower, upper
    cdef double crossover_index, mutation_index
    cdef Picker picker
    cdef double[256] spreads
    cdef Py_ssize_t spreads_left

    cdef void draw_spreads(self, Rng rng) noexcept
    # One step of polynomial mutation on variable j.
    cdef double perturb(self, Rng rng, double value, Py_ssize_t j) noexcept
    # child = base + scale * (a - b), in each variable with probability `rate`; then mutation.
    cdef void differential(self, Rng rng, const double* base, const double* a, const double* b,
                           double scale, double rate, double* child) noexcept
