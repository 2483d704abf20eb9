"""CF1-10 (Zhang et al. 2008, for CEC 2009)."""
from libc.math cimport M_SQRT1_2, copysign, exp, fabs, pow, sqrt

from emo_ext.problems.cec cimport (GRIEWANK, RIPPLED, SQUARE, STEEPLY_RIPPLED, Tally, Toll,
                                   add_means, add_spirals, begin, charge, phase, toll)
from emo_ext.problems.numbered cimport Numbered
from emo_ext.problems.shapes cimport cos_turns, octant, sin_turns, square


cdef class Cf(Numbered):
    cdef Toll kind

    def __init__(self, int number, Py_ssize_t variables):
        cdef Py_ssize_t m = 3 if number > 7 else 2, constraints = 2 if number in (6, 7) else 1
        Numbered.__init__(self, number, 10, variables, 2 * m + constraints - 2, m, constraints)
        self.kind = {3: GRIEWANK, 5: RIPPLED, 7: RIPPLED, 10: STEEPLY_RIPPLED}.get(number, SQUARE)

    cdef double offset(self, const double* x, Py_ssize_t j) noexcept:
        """Of variable j, from its best value if there were no constraints."""
        cdef double turns = phase(x[0], j, self.variables), best
        if self.number == 1:
            return x[j - 1] - pow(x[0], 0.5 + 1.5 * (j - 2) / (self.variables - 2))
        if self.number >= 5 if j % 2 else self.number == 2:
            best = cos_turns(turns)
        else:
            best = sin_turns(turns)
        return x[j - 1] - (0.8 * x[0] * best if self.number in (5, 6) else best)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Tally[3] tallies
        cdef double t = x[0]
        cdef Py_ssize_t j
        if self.number > 7:
            octant(t, x[1], f)
            add_spirals(x, self.variables, self.kind, f)
        elif self.number > 3:
            self.with_held_variables(x, f)
        else:
            f[0], f[1] = t, 1 - (t if self.number == 1 else sqrt(t) if self.number == 2 else t * t)
            begin(tallies)
            for j in range(2, self.variables + 1):
                charge(&tallies[(j - 1) % 2], self.kind, self.offset(x, j), j)
            add_means(tallies, self.kind, 2, f)
        return self.judge(f)

    cdef void with_held_variables(self, const double* x, double* f) noexcept:
        """CF4-7, whose constraints keep the second and fourth variables from their best values."""
        cdef double t = x[0], rest = 1 - t, y
        cdef Py_ssize_t j
        f[0], f[1] = t, rest if self.number <= 5 else rest * rest
        for j in range(2, self.variables + 1):
            y = self.offset(x, j)
            if j == 2 and self.number <= 5:
                f[1] += fabs(y) if y < 1.5 * (1 - M_SQRT1_2) else 0.125 + square(y - 1)
                f[2] = 0.5 * t - 0.25 - y if self.number == 5 else damped(0.5 * t - 0.25 - y)
            elif j in (2, 4) and self.number > 5:
                f[1] += y * y
                f[1 + j // 2] = signed_root(
                    0.5 * rest - rest * rest if j == 2 else 0.25 * sqrt(rest) - 0.5 * rest) - y
            else:
                f[(j - 1) % 2] += toll(self.kind, y)

    cdef void obstruct(self, const double* f, double* g) noexcept:
        cdef double a, b, room, wave
        if self.number > 7:
            a, b, room = f[0] * f[0], f[1] * f[1], 1 - f[2] * f[2]
            room = copysign(max(fabs(room), 1e-12), room)  # the original divides by 0 at the pole
            wave = sin_turns((a - b) / room)
            wave = 4 * fabs(wave) if self.number == 8 else 3 * wave if self.number == 9 else wave
            g[0] = 1 + wave - (a + b) / room
        elif self.number == 1:
            g[0] = 1 - f[0] - f[1] + fabs(sin_turns(5 * (f[0] - f[1])))
        elif self.number <= 3:
            a = sqrt(f[0]) if self.number == 2 else f[0] * f[0]
            b = 1 - a - f[1] + sin_turns(a - f[1])
            g[0] = damped(b) if self.number == 2 else b


cdef inline double damped(double excess) noexcept:
    return excess / (1 + exp(4 * fabs(excess)))


cdef inline double signed_root(double value) noexcept:
    return copysign(sqrt(fabs(value)), value)
