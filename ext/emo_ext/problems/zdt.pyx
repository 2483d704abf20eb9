"""ZDT1-4 and 6 (Zitzler, Deb and Thiele 2000)."""
from libc.math cimport exp, pow, sqrt

from emo_ext.function cimport Function
from emo_ext.problems.shapes cimport cos_turns, sin_turns


cdef class Zdt(Function):
    cdef int number

    def __init__(self, int number, Py_ssize_t variables):
        if variables < 2:
            raise ValueError("needs at least 2 variables")
        Function.__init__(self, variables, 2)
        self.number = number

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double total = 0, g, ratio
        cdef Py_ssize_t j
        f[0] = x[0]
        if self.number == 4:
            for j in range(1, self.variables):
                total += x[j] * x[j] - 10 * cos_turns(2 * x[j]) + 10
            g = 1 + total
        else:
            for j in range(1, self.variables):
                total += x[j]
            total /= self.variables - 1
            g = 1 + 9 * (sqrt(sqrt(total)) if self.number == 6 else total)
        if self.number == 6:
            f[0] = 1 - exp(-4 * x[0]) * pow(sin_turns(3 * x[0]), 6)
        ratio = f[0] / g
        if self.number == 2 or self.number == 6:
            f[1] = g * (1 - ratio * ratio)
        elif self.number == 3:
            f[1] = g * (1 - sqrt(ratio) - ratio * sin_turns(5 * f[0]))
        else:
            f[1] = g * (1 - sqrt(ratio))
        return 0
