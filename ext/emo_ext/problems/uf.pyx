"""UF1-10 (Zhang et al. 2008, for CEC 2009)."""
from libc.math cimport fabs, pow, sqrt

from emo_ext.problems.cec cimport (FADING, GRIEWANK, RIPPLED, SQUARE, STEEPLY_RIPPLED, Tally, Toll,
                                   add_means, add_spirals, begin, charge, phase)
from emo_ext.problems.numbered cimport Numbered
from emo_ext.problems.shapes cimport cos_turns, octant, shift, sin_turns, square


cdef class Uf(Numbered):
    cdef Toll kind

    def __init__(self, int number, Py_ssize_t variables):
        cdef Py_ssize_t m = 3 if number > 7 else 2
        Numbered.__init__(self, number, 10, variables, 2 * m - 1, m)
        kinds = {3: GRIEWANK, 4: FADING, 5: RIPPLED, 6: GRIEWANK, 10: STEEPLY_RIPPLED}
        self.kind = kinds.get(number, SQUARE)

    cdef double best(self, double t, Py_ssize_t j) noexcept:
        cdef Py_ssize_t n = self.variables
        cdef double turns = phase(t, j, n)
        if self.number == 2:
            return ((0.3 * t * t * cos_turns(4 * turns) + 0.6 * t)
                    * (cos_turns(turns) if j % 2 else sin_turns(turns)))
        if self.number == 3:
            return pow(t, 0.5 + 1.5 * (j - 2) / (n - 2))
        return sin_turns(turns)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Tally[3] tallies
        cdef double t = x[0], gap
        cdef Py_ssize_t j
        if self.number > 7:
            if self.number == 9:
                gap = 0.55 * max(1 - 4 * square(2 * t - 1), 0.0)
                f[0], f[1], f[2] = (gap + t) * x[1], (gap + 1 - t) * x[1], 1 - x[1]
            else:
                octant(t, x[1], f)
            add_spirals(x, self.variables, self.kind, f)
            return 0
        f[0] = pow(t, 0.2) if self.number == 7 else t
        f[1] = 1 - (sqrt(t) if self.number <= 3 else t * t if self.number == 4 else f[0])
        if self.number == 5:
            shift(f, 2, 0.15 * fabs(sin_turns(10 * t)))
        elif self.number == 6:
            shift(f, 2, max(0.7 * sin_turns(2 * t), 0.0))
        begin(tallies)
        for j in range(2, self.variables + 1):
            charge(&tallies[(j - 1) % 2], self.kind, x[j - 1] - self.best(t, j), j)
        add_means(tallies, self.kind, 2, f)
        return 0
