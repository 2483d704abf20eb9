"""Small problems made for priorities: PL-A, B and C, and MPL0-3 (Lai et al.)."""
from libc.math cimport M_PI, cos, exp, floor, hypot, pow, sin

from emo_ext.function cimport Function
from emo_ext.memory cimport check_matrix


cdef inline double square(double x) noexcept:
    return x * x


cdef inline void octant(double alpha, double beta, double* f) noexcept:
    f[0], f[1], f[2] = cos(alpha) * cos(beta), cos(alpha) * sin(beta), sin(alpha)


cdef class PlA(Function):
    def __init__(self):
        Function.__init__(self, 3, 5)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double q = square(x[0] - 2) + square(x[1] - 2)
        octant(M_PI * x[0] / 10, M_PI * x[1] / 10, f)
        f[2] += square(x[2] - 45 / (9 + q))
        f[3], f[4] = square(q - 1), square(q - 3)
        return 0


cdef class PlB(Function):
    def __init__(self):
        Function.__init__(self, 3, 9)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double g = 1 + 10 * square(x[2] - x[0]), u = x[0] + x[2] - 1
        cdef double penalty = 10 * square(pow(x[0], 2.5 * x[2]) - x[1])
        cdef Py_ssize_t i
        f[0], f[1], f[2] = (1 - x[0] * x[1]) * g, (1 - x[0] * (1 - x[1])) * g, x[0] * g
        octant(M_PI * x[0] / 2, M_PI * x[1] / 2, f + 3)
        for i in range(3, 6):
            f[i] += penalty
        f[6], f[7] = cos(M_PI * u / 2), cos(2 * M_PI * u)
        f[8] = 1 / (1 + 0.3 * u * u) - 2 / (1 + 1750 * u * u)
        return 0


cdef class PlC(Function):
    def __init__(self):
        Function.__init__(self, 2, 8)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double r = hypot(x[0], x[1])
        f[3], f[4] = cos(2 * r), -sin(2 * r)
        f[0], f[1], f[2] = x[0], x[1], 10 * (0.3 + square(f[3])) / (1 + exp(r))
        f[5] = hypot(x[0] - 5, x[1] - 5)
        f[6], f[7] = hypot(x[0] - 10, x[1] - 6), hypot(x[0] - 6, x[1] - 10)
        return 0


cdef class Selection(Function):
    """MPL0 and MPL1. Each item has a row: its values, then its weight. There is no repair."""
    cdef const double[:, ::1] items
    cdef double capacity

    def __init__(self, const double[:, ::1] items not None, double capacity):
        check_matrix(items, items.shape[1])
        Function.__init__(self, items.shape[0], items.shape[1] - 1)
        self.items, self.capacity = items, capacity

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double total = 0
        cdef Py_ssize_t j, k
        for k in range(self.objectives + 1):
            total = 0
            for j in range(self.variables):
                total += x[j] * self.items[j, k]
            if k < self.objectives:
                f[k] = total
        return max(total - self.capacity, 0.0)


cdef class Mpl2(Function):
    def __init__(self):
        Function.__init__(self, 2, 4)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double s = square(x[0]) + square(x[1])
        f[0], f[1] = floor(square(s - 1)), square(x[1] + 2)
        f[2], f[3] = floor(square(s - 4)), square(x[0] + 2)
        return 0


cdef inline (double, double) poloni(double a, double b) noexcept:
    return (0.5 * sin(a) - 2 * cos(a) + sin(b) - 1.5 * cos(b),
            1.5 * sin(a) - cos(a) + 2 * sin(b) - 0.5 * cos(b))


cdef class Mpl3(Function):
    def __init__(self):
        Function.__init__(self, 2, 3)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef (double, double) target = poloni(1, 2), here = poloni(x[0], x[1])
        f[0] = floor(3 * (1 + square(target[0] - here[0]) + square(target[1] - here[1]))) / 3
        f[1] = square(x[0])
        f[2] = floor(3 * (square(x[0] + 3) + square(x[1] + 1))) / 3
        return 0
