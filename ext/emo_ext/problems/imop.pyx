"""IMOP1-8 (Tian, Cheng, Zhang, Li and Jin 2019), with their five position variables."""
from libc.math cimport ceil, fabs, pow, sqrt

from emo_ext.problems.numbered cimport Numbered
from emo_ext.problems.shapes cimport (bowl, cos_turns, octant, quarter_sine, raised, scale, shift,
                                      sin_turns, square)


cdef class Imop(Numbered):
    def __init__(self, int number, Py_ssize_t variables):
        Numbered.__init__(self, number, 8, variables, 6, 2 if number <= 3 else 3)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double g = bowl(x + 5, self.variables - 5, 1)
        if self.number <= 4:
            curve(self.number, pow((x[0] + x[1] + x[2] + x[3] + x[4]) / 5, 0.05), g, f)
        else:
            surface(self.number, pow((x[0] + x[2] + x[4]) / 3, 0.05), raised((x[1] + x[3]) / 2, 10),
                    g, f)
        return 0


cdef void curve(int number, double y, double g, double* f) noexcept:
    if number == 4:
        f[0], f[1], f[2] = y, y + sin_turns(5 * y) / 10, 1 - y
        scale(f, 3, 1 + g)
        return
    if number == 1:
        f[0], f[1] = raised(quarter_sine(1 - y), 8), raised(quarter_sine(y), 8)
    elif number == 2:
        f[0], f[1] = sqrt(quarter_sine(1 - y)), sqrt(quarter_sine(y))
    else:
        f[0], f[1] = 1 + cos_turns(5 * y) / 5 - y, y
    shift(f, 2, g)


cdef void surface(int number, double y, double z, double g, double* f) noexcept:
    cdef double gap
    if number == 5:
        f[0] = 0.4 * cos_turns(ceil(8 * y) / 8) + 0.1 * z * cos_turns(8 * y)
        f[1] = 0.4 * sin_turns(ceil(8 * y) / 8) + 0.1 * z * sin_turns(8 * y)
        f[2] = 0.5 - f[0] - f[1]
        shift(f, 3, g)
    elif number == 6:
        f[0], f[1], f[2] = (1 + g) * y, (1 + g) * z, (0.5 + g) * (2 - y - z)
        shift(f, 3, min(square(sin_turns(1.5 * y)), square(sin_turns(1.5 * z))) > 0.05)
    elif number == 7:
        octant(y, z, f)
        scale(f, 3, 1 + g)
        gap = min(fabs(f[0] - f[1]), fabs(f[1] - f[2]), fabs(f[0] - f[2]))
        shift(f, 3, 10 * max(gap - 0.1, 0.0))
    else:
        f[0], f[1] = y, z
        f[2] = 3 * (1 + g) - y * (1 + sin_turns(9.5 * y)) - z * (1 + sin_turns(9.5 * z))
