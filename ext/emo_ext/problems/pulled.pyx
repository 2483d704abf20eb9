"""Problems whose later levels pull away from the optimum of the first.

Each has ten variables. The first one or two, t and s, give the position. The others differ by d
from their best values: the first level pays for d, and the later ones gain p = 1/2 + mean d.
"""
from libc.math cimport M_PI, cos, fabs, floor, hypot, sin, sqrt

from emo_ext.function cimport Function

cdef enum:
    VARIABLES = 10


cdef inline double square(double x) noexcept:
    return x * x


cdef inline (double, double) offsets(const double* x, int first, double best) noexcept:
    """The sum of the squares of d, and p."""
    cdef double squares = 0, total = 0
    cdef int j
    for j in range(first, VARIABLES):
        squares += square(x[j] - best)
        total += x[j] - best
    return squares, 0.5 + total / (VARIABLES - first)


cdef class Valley(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 3)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0]
        squares, p = offsets(x, 1, 0.25 + t / 2)
        f[0], f[1], f[2] = 1 + squares, t + p, square(1 - t) + p
        return 0


cdef class Arc(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 4)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0]
        squares, p = offsets(x, 1, 0.5)
        f[0], f[1] = (1 + squares) * cos(M_PI * t / 2), (1 + squares) * sin(M_PI * t / 2)
        f[2], f[3] = fabs(t - 0.3) + p, fabs(t - 0.6) + p
        return 0


cdef class Bowl(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 4)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0], s = x[1]
        squares, p = offsets(x, 2, 0.25 + (t + s) / 4)
        f[0], f[1], f[2], f[3] = 1 + squares, t * s + p, t * (1 - s) + p, 1 - t + p
        return 0


cdef class Dome(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 5)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0], s = x[1]
        squares, p = offsets(x, 2, 0.5)
        cdef double radius = (1 + squares) * cos(M_PI * t / 2)
        f[0], f[1] = radius * cos(M_PI * s / 2), radius * sin(M_PI * s / 2)
        f[2] = (1 + squares) * sin(M_PI * t / 2)
        f[3], f[4] = hypot(t - 0.2, s - 0.3) + p, hypot(t - 0.7, s - 0.8) + p
        return 0


cdef class Tiers(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 5)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0]
        squares, p = offsets(x, 1, 0.25 + t / 2)
        f[0] = 20000 + 5000 * squares
        f[1], f[2] = 0.001 * (t + p), 40 - 10 * (square(1 - t) + p)
        f[3], f[4] = 300 * (fabs(t - 0.2) + p), fabs(t - 0.7) + p - 50
        return 0


cdef class Fence(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 3)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double radius = hypot(x[0], x[1])
        squares, p = offsets(x, 2, 0.5)
        f[0], f[1], f[2] = radius + squares, 1 - x[0] + p, 1 - x[1] + p
        return max(0.8 - radius, 0)


cdef class Pin(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 3)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0]
        squares, p = offsets(x, 1, 0.25 + t / 2)
        f[0], f[1], f[2] = 1 + squares + 0.05 * square(t - 0.4), t + p, square(1 - t) + p
        return 0


cdef class Gears(Function):
    """The first four variables are whole numbers."""

    def __init__(self):
        Function.__init__(self, VARIABLES, 3)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0] / 20, miss
        cdef int j
        squares, p = offsets(x, 4, 0.5)
        for j in range(1, 4):
            miss = x[j] - floor((x[0] + j) / 3) - 1
            squares, p = squares + 0.01 * square(miss), p + 0.02 * miss
        f[0], f[1], f[2] = 100 + squares, t + p, square(1 - t) + p
        return 0


cdef class Bend(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 3)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0]
        cdef double[VARIABLES] straight
        cdef int j
        for j in range(VARIABLES):
            straight[j] = x[j] - 0.3 * sin(M_PI * t + j)
        squares, p = offsets(straight, 1, 0.5)
        f[0], f[1], f[2] = squares - 3, t + p, 1 - sqrt(t) + p
        return 0


cdef class Islands(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 4)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0]
        squares, p = offsets(x, 1, 0.4 + t / 5)
        f[0], f[1] = 1000 * t, 1 - t + 0.2 * square(sin(4 * M_PI * t)) + squares
        f[2], f[3] = fabs(t - 0.2) + p, 2 - fabs(t - 0.75) - p
        return 0


cdef class Twins(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 3)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0], s = x[1]
        squares, p = offsets(x, 2, 0.5)
        p += (s - 0.35) * (1 - 2 * t) / 2 - 2 * max(s - 0.65, 0)
        f[0] = 1 + squares + min(square(s - 0.2), square(s - 0.5), square(s - 0.85) + 0.002)
        f[1], f[2] = t + p, 1 - t + p
        return 0


cdef class Plateau(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 3)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0]
        squares, p = offsets(x, 1, 0.25 + t / 2)
        f[0], f[1], f[2] = max(sqrt(squares) - 0.3, 0), t + p, square(1 - t) + p
        return 0


cdef class Patch(Function):
    def __init__(self):
        Function.__init__(self, VARIABLES, 6)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double t = x[0], s = x[1]
        squares, p = offsets(x, 2, 0.4 + s / 5)
        f[0], f[1], f[2] = t * s + squares, t * (1 - s) + squares, 1 - t + squares
        f[3], f[4] = hypot(t - 0.3, s - 0.2) + p, hypot(t - 0.9, s - 0.3) + p
        f[5] = hypot(t - 0.6, s - 0.8) + p
        return 0
