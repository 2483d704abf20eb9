from emo_ext.rng cimport Rng


cdef class Variation:
    cdef readonly Py_ssize_t variables
    cdef double crossover_probability

    cdef void sample(self, Rng rng, double* x) noexcept
    # `first` and `second` hold copies of two parents and become their children.
    cdef void cross(self, Rng rng, double* first, double* second) noexcept
    cdef void mutate(self, Rng rng, double* x) noexcept
    # Crossover and mutation. Unless `both` is set, `second` is only working space.
    cdef void mate(self, Rng rng, const double* mother, const double* father, double* first,
                   double* second, bint both) noexcept


# Swaps each of `count` pairs with probability 1/2.
cdef void swap_uniformly(Rng rng, double* first, double* second, Py_ssize_t count) noexcept


# Picks each place of an endless row with one probability, by jumping the geometric gaps.
cdef struct Picker:
    double inverse_log
    Py_ssize_t gap, left
    # Drawn ahead, and used from the last one down.
    Py_ssize_t[64] gaps

cdef int start_picker(Picker* picker, double probability) except -1
cdef void refill_picker(Picker* picker, Rng rng) noexcept


cdef inline Py_ssize_t next_pick(Picker* picker, Rng rng, Py_ssize_t last,
                                 Py_ssize_t size) noexcept:
    """The place picked after `last` (-1 at the start of a row), or `size` at the row's end."""
    if picker.gap < 0:
        if picker.left == 0:
            refill_picker(picker, rng)
        picker.left -= 1
        picker.gap = picker.gaps[picker.left]
    cdef Py_ssize_t place = last + 1 + picker.gap
    if place < size:
        picker.gap = -1
        return place
    picker.gap = place - size
    return size
