"""C1-DTLZ1, C2-DTLZ2, C1-DTLZ3 and C3-DTLZ4 (Jain and Deb 2014), by their DTLZ number."""
from libc.math cimport sqrt

from emo_ext.function cimport Function
from emo_ext.problems.numbered cimport Numbered
from emo_ext.problems.shapes cimport square, squared_length

from emo_ext.problems import dtlz


cdef class Cdtlz(Numbered):
    cdef Function unconstrained
    cdef double radius

    def __init__(self, int number, Py_ssize_t variables, Py_ssize_t objectives):
        Numbered.__init__(self, number, 4, variables, objectives, objectives,
                          objectives if number == 4 else 1)
        self.unconstrained = getattr(dtlz, f"Dtlz{number}")(variables, objectives)
        if number == 2:
            self.radius = {2: 0.2, 3: 0.4}.get(objectives, 0.5)
        else:
            self.radius = 9 if objectives < 5 else 12.5 if objectives <= 12 else 15

    cdef double evaluate(self, const double* x, double* f) except -1:
        self.unconstrained.evaluate(x, f)
        return self.judge(f)

    cdef void obstruct(self, const double* f, double* g) noexcept:
        cdef Py_ssize_t m = self.objectives, k
        cdef double length = squared_length(f, m), total = 0, largest = 0
        for k in range(m):
            total, largest = total + f[k], max(largest, f[k])
        if self.number == 1:
            g[0] = 2 * (total - f[m - 1]) + f[m - 1] / 0.6 - 1
        elif self.number == 2:  # within a ball around the unit vector of an axis or of the diagonal
            g[0] = length + 1 - 2 * max(largest, total / sqrt(m)) - square(self.radius)
        elif self.number == 3:
            g[0] = (16 - length) * (length - square(self.radius))
        else:
            for k in range(m):
                g[k] = 1 - length + 0.75 * square(f[k])
