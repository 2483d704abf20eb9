# distutils: extra_compile_args = -fno-tree-vectorize
# These loops read a few values that were just written one by one. A vector would have to wait
# until they have reached the cache.
"""DTLZ1-7 (Deb, Thiele, Laumanns and Zitzler 2005)."""
import numpy as np

from libc.math cimport pow

from emo_ext.function cimport Function
from emo_ext.problems.shapes cimport bowl, hundredth_power, plane, ripples, scale, sin_turns, sphere


cdef class Scalable(Function):
    def __init__(self, Py_ssize_t variables, Py_ssize_t objectives, bint exact_cosine=True):
        if not 2 <= objectives <= variables:
            raise ValueError(f"needs at least as many variables as objectives ({objectives})")
        Function.__init__(self, variables, objectives)
        self.distance, self.exact = variables - objectives + 1, exact_cosine
        self.work = np.empty(variables)

    cdef const double* degenerate(self, const double* x, double g) noexcept:
        cdef Py_ssize_t j
        self.work[0] = x[0]
        for j in range(1, self.objectives - 1):
            self.work[j] = (1 + 2 * g * x[j]) / (2 + 2 * g)
        return &self.work[0]

    cdef const double* biased(self, const double* x, Py_ssize_t count) noexcept:
        cdef Py_ssize_t j
        for j in range(count):
            self.work[j] = hundredth_power(x[j])
        return &self.work[0]


cdef class Dtlz1(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives
        plane(x, m, f)
        scale(f, m, 0.5 * (1 + ripples(x + m - 1, self.distance, 1)))
        return 0


cdef class Dtlz2(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives
        sphere(x, m, 1 + bowl(x + m - 1, self.distance, 1), f, self.exact)
        return 0


cdef class Dtlz3(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives
        sphere(x, m, 1 + ripples(x + m - 1, self.distance, 1), f, self.exact)
        return 0


cdef class Dtlz4(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives
        sphere(self.biased(x, m - 1), m, 1 + bowl(x + m - 1, self.distance, 1), f, self.exact)
        return 0


cdef class Dtlz5(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives
        cdef double g = bowl(x + m - 1, self.distance, 1)
        sphere(self.degenerate(x, g), m, 1 + g, f, self.exact)
        return 0


cdef class Dtlz6(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives, j
        cdef double g = 0
        for j in range(m - 1, self.variables):
            g += pow(x[j], 0.1)
        sphere(self.degenerate(x, g), m, 1 + g, f, self.exact)
        return 0


cdef class Dtlz7(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives, j
        cdef double total = 0, waves = 0
        for j in range(m - 1, self.variables):
            total += x[j]
        for j in range(m - 1):
            f[j] = x[j]
            waves += x[j] * (1 + sin_turns(1.5 * x[j]))
        f[m - 1] = m * (2 + 9 * total / self.distance) - waves
        return 0
