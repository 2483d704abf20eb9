"""MW1-14 (Ma and Wang 2019)."""
from libc.math cimport M_PI, M_SQRT2, asin, atan2, cos, exp, fabs, pow, sin, sqrt

from emo_ext.problems.numbered cimport Numbered
from emo_ext.problems.shapes cimport (cos_turns, raised, scale, sin_turns, sphere, square,
                                      squared_length)

_CONSTRAINTS = {3: 2, 5: 3, 7: 2, 10: 3, 11: 4, 12: 2, 13: 2}


cdef class Mw(Numbered):
    def __init__(self, int number, Py_ssize_t variables, Py_ssize_t objectives):
        if objectives != 2 and number not in (4, 8, 14):
            raise ValueError("always has 2 objectives")
        Numbered.__init__(self, number, 14, variables, objectives + 1, objectives,
                          _CONSTRAINTS.get(number, 1))

    cdef double distance(self, const double* x) noexcept:
        cdef Py_ssize_t n = self.variables, m = self.objectives, j
        cdef double total = 1, z
        if self.number in (1, 4, 5, 9, 12):  # biased
            for j in range(m - 1, n):
                total += 1 - exp(-10 * square(raised(x[j], n - m) - 0.5 - 0.5 * j / n))
        elif self.number in (2, 6, 8, 10, 13):  # multimodal
            for j in range(m - 1, n):
                z = 1 - exp(-10 * square(x[j] - <double>j / n))
                total += 0.1 / n * z * z + 1.5 - 1.5 * cos_turns(z)
        else:  # each variable depends on the one before
            for j in range(m - 1, n):
                total += 2 * square(x[j] + square(x[j - 1] - 0.5) - 1)
        return total

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives, j
        cdef double g = self.distance(x), t = x[0], rest = 1
        if self.number <= 3:
            f[0], f[1] = t, g - (0.85 * t if self.number == 1 else t)
        elif self.number == 14:
            f[m - 1] = 0
            for j in range(m - 1):
                f[j] = x[j]
                f[m - 1] += g * (6 - exp(x[j]) - ridge(x[j])) / (m - 1)
        else:
            if self.number == 4:
                for j in range(m - 1):
                    f[m - 1 - j] = rest * x[j]
                    rest *= 1 - x[j]
                f[0] = rest
            elif self.number == 8:
                sphere(x, m, 1, f, True)
            else:
                f[0] = raised(t, self.variables) if self.number == 10 else t
                f[1] = height(self.number, f[0])
            scale(f, m, g)
        return self.judge(f)

    cdef void obstruct(self, const double* f, double* g) noexcept:
        cdef Py_ssize_t m = self.objectives, j
        cdef double total = 0, length = squared_length(f, m)
        if self.number == 4:
            for j in range(m):
                total += f[j]
            g[0] = total - 1 - 0.4 * raised(sin_turns(1.25 * (2 * f[m - 1] - total)), 8)
        elif self.number == 8:
            total = sin(6 * asin(min(f[m - 1] / sqrt(length), 1.0)))
            g[0] = length - square(1.25 - 0.5 * total * total)
        elif self.number == 14:
            for j in range(m - 1):
                total += 5.1 - f[j] - 0.5 * f[j] * f[j] - ridge(f[j])
            g[0] = f[m - 1] - total / (m - 1)
        elif self.number <= 3:
            waves(self.number, f[0] + f[1], M_SQRT2 * (f[1] - f[0]), g)
        elif self.number <= 7:
            petals(self.number, f[0], f[1], g)
        else:
            bands(self.number, f[0], f[1], g)


cdef inline double ridge(double t) noexcept:
    return 1.5 * sin_turns(0.55 * t * t)


cdef double height(int number, double t) noexcept:
    """The second objective on the front without constraints."""
    if number == 9:
        return 1 - pow(t, 0.6)
    if number == 10:
        return 1 - t * t
    if number == 12:
        return 0.85 - 0.8 * t - 0.08 * fabs(sin_turns(1.6 * t))
    if number == 13:
        return 5 - exp(t) - 0.5 * fabs(sin_turns(1.5 * t))
    # At the upper bound the difference may round to below 0.
    return sqrt(max((1.1 * 1.1 if number == 6 else 2 if number == 11 else 1) - t * t, 0.0))


cdef void waves(int number, double total, double across, double* g) noexcept:
    cdef double wave
    if number == 3:
        wave = square(sin_turns(0.375 * across))
        g[0] = total - 1.05 - 0.45 * wave * wave * wave
        g[1] = 0.85 - total + 0.3 * wave
    else:
        g[0] = total - 1 - 0.5 * raised(sin_turns((1 if number == 1 else 1.5) * across), 8)


cdef void petals(int number, double a, double b, double* g) noexcept:
    cdef double angle = atan2(b, a), length = a * a + b * b, wave
    if number == 5:
        wave = sin(6 * raised(M_PI / 2 - 2 * fabs(angle - M_PI / 4), 3))
        g[0] = length - square(1.7 - 0.2 * sin(2 * angle))
        g[1] = square(1 + 0.5 * wave) - length
        g[2] = square(1 - 0.45 * wave) - length
    elif number == 6:
        wave = raised(cos(6 * raised(angle, 4)), 10)
        g[0] = square(a / (1 + 0.15 * wave)) + square(b / (1 + 0.75 * wave)) - 1
    else:
        wave = raised(sin(4 * angle), 8)
        g[0] = length - square(1.2 + 0.4 * wave * wave)
        g[1] = square(1.15 - 0.2 * wave) - length


cdef void bands(int number, double a, double b, double* g) noexcept:
    """A product is negative between the two curves of its factors."""
    cdef double s = a * a, level
    if number == 9:
        g[0] = min((1 - 0.64 * s - b) * (1 - 0.36 * s - b),
                   (1.35 * 1.35 - square(a + 0.35) - b) * (1.15 * 1.15 - square(a + 0.15) - b))
    elif number == 10:
        g[0] = -(2 - 4 * s - b) * (2 - 8 * s - b)
        g[1] = (2 - 2 * s - b) * (2 - 16 * s - b)
        g[2] = (1 - s - b) * (1.2 - 1.2 * s - b)
    elif number == 11:
        g[0] = -(3 - s - b) * (3 - 2 * s - b)
        g[1] = (3 - 0.625 * s - b) * (3 - 7 * s - b)
        g[2] = -(1.62 - 0.18 * s - b) * (1.125 - 0.125 * s - b)
        g[3] = (2.07 - 0.23 * s - b) * (0.63 - 0.07 * s - b)
    elif number == 12:
        g[0] = -rippled(a, b, 1, 0.625, 1.6) * rippled(a, b, 1.4, 0.875, 1.6)
        g[1] = rippled(a, b, 1, 0.8, 1.5) * rippled(a, b, 1.8, 1.125, 1.6)
    else:
        level = 5 - 0.5 * sin_turns(1.5 * a) - b
        g[0] = -(level - 1 - a - 0.5 * s) * (level - 1 - 0.7 * a)
        g[1] = (level - exp(a)) * (level - 1 - 0.4 * a)


cdef inline double rippled(double a, double b, double top, double slope, double period) noexcept:
    return top - slope * a - b + 0.08 * sin_turns(b / top - a / period)
