from emo_ext.problems.dtlz cimport Scalable

cdef enum Landscape:
    SPHERE
    SCHWEFEL
    RASTRIGIN
    ROSENBROCK
    GRIEWANK
    ACKLEY


# After the positions come a group of variables per objective, each in `blocks` equal blocks.
cdef class Lsmop(Scalable):
    cdef readonly int number
    cdef Py_ssize_t blocks
    cdef Landscape[2] landscapes
    cdef const Py_ssize_t[::1] sizes
    cdef const double[::1] linkage
    # One per group, and then a 0.
    cdef double[::1] distances

    cdef void measure(self, const double* x) noexcept
