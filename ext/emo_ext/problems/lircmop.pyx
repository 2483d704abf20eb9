"""LIR-CMOP1-14 (Fan et al. 2019)."""
from libc.math cimport M_SQRT1_2, sqrt

from emo_ext.problems.numbered cimport Numbered
from emo_ext.problems.shapes cimport (bowl, octant, quarter_sine, scale, sin_turns, square,
                                      squared_length)

# Each is a centre and two half axes.
_ELLIPSES = {
    5: [(1.6, 1.6, 2, 4), (2.5, 2.5, 2, 8)],
    6: [(1.8, 1.8, 2, 8), (2.8, 2.8, 2, 8)],
    9: [(1.4, 1.4, 1.5, 6)],
    10: [(1.1, 1.2, 2, 4)],
    11: [(1.2, 1.2, 1.5, 5)],
    12: [(1.6, 1.6, 1.5, 6)],
} | dict.fromkeys((7, 8), [(1.2, 1.2, 2, 6), (2.25, 2.25, 2.5, 12), (3.5, 3.5, 2.5, 10)])
WAVES = {9: 2, 10: 1, 11: 2.1, 12: 2.5}


cdef class Lircmop(Numbered):
    """If `curved`, the optimal variables of numbers 2 to 4 lie on the curve of number 1."""
    cdef bint curved
    cdef Py_ssize_t count
    cdef double wave
    cdef double[3][4] ellipses

    def __init__(self, int number, Py_ssize_t variables, bint curved):
        Numbered.__init__(self, number, 14, variables, 3, 3 if number > 12 else 2,
                          3 if number in (3, 4, 7, 8, 14) else 2)
        self.curved, self.wave = curved or number == 1, WAVES.get(number, 0)
        for ellipse in _ELLIPSES.get(number, ()):
            self.ellipses[self.count] = ellipse
            self.count += 1

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t n = self.variables, j
        cdef double t = x[0], p, odd = 0, even = 0
        cdef double h = 1 - t * t if self.number in (1, 3, 6, 8, 9, 12) else 1 - sqrt(t)
        if self.number > 12:
            octant(t, x[1], f)
            scale(f, 3, 1.7057 + 10 * bowl(x + 2, n - 2, 1))
            return self.judge(f)
        for j in range(1, n):
            p = t * (j + 1) / n if self.number > 4 else t
            if self.curved or self.number > 4:
                p = quarter_sine(1 - p if j % 2 else p)
            if j % 2:
                even += square(x[j] - p)
            else:
                odd += square(x[j] - p)
        if self.number <= 4:
            f[0], f[1] = t + odd, h + even
            f[2], f[3] = (odd - 0.5) * (odd - 0.51), (even - 0.5) * (even - 0.51)
            if self.number > 2:
                f[4] = 0.5 - sin_turns(10 * t)
        elif self.number <= 8:
            f[0], f[1] = t + 10 * odd + 0.7057, h + 10 * even + 0.7057
        else:
            f[0], f[1] = 1.7057 * t * (1 + 10 * odd), 1.7057 * h * (1 + 10 * even)
        return self.judge(f)

    cdef void obstruct(self, const double* f, double* g) noexcept:
        cdef Py_ssize_t k
        cdef double u, v
        cdef const double* e
        for k in range(self.count):
            e = self.ellipses[k]
            u, v = f[0] - e[0], f[1] - e[1]
            g[k] = 0.1 - square((u + v) / e[2]) / 2 - square((v - u) / e[3]) / 2
        if self.wave:
            g[1] = self.wave - (f[0] + f[1]) * M_SQRT1_2 + sin_turns(2 * M_SQRT1_2 * (f[0] - f[1]))
        if self.number > 12:
            u = squared_length(f, 3)
            g[0], g[1] = (u - 9) * (4 - u), (u - 3.61) * (3.24 - u)
            if self.number == 14:
                g[2] = (u - 3.0625) * (2.56 - u)
