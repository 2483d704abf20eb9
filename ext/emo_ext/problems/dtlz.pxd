from emo_ext.function cimport Function


# m - 1 position variables, then `distance` variables that say how far the front is.
cdef class Scalable(Function):
    cdef Py_ssize_t distance
    cdef bint exact
    cdef double[::1] work

    # DTLZ5's positions, which collapse to a curve as g goes to 0.
    cdef const double* degenerate(self, const double* x, double g) noexcept
    # DTLZ4's positions, which crowd towards 0.
    cdef const double* biased(self, const double* x, Py_ssize_t count) noexcept
