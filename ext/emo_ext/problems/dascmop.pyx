"""DAS-CMOP1-9 (Fan et al. 2020)."""
from libc.math cimport M_PI, cos, fabs, log, sin, sqrt

from emo_ext.memory cimport check_matrix, new_matrix
from emo_ext.problems.numbered cimport Numbered
from emo_ext.problems.shapes cimport (cos_turns, octant, quarter_sine, ripples, shift, sin_turns,
                                      square, squared_length)

# The centres of the ellipses.
cdef double[9] ACROSS = [0, 1, 0, 1, 2, 0, 1, 2, 3]
cdef double[9] UP = [1.5, 0.5, 2.5, 1.5, 0.5, 3.5, 2.5, 1.5, 0.5]
cdef double THINNEST = 1e-4


cdef class Dascmop(Numbered):
    """The constraints are stripes of the positions, a band of distances, and obstacles."""
    cdef readonly double threshold, nearest, farthest
    cdef double radius
    cdef bint thin

    def __init__(self, int number, Py_ssize_t variables, difficulty):
        cdef Py_ssize_t m = 3 if number > 6 else 2
        Numbered.__init__(self, number, 9, variables, m, m, 7 if number > 6 else 11)
        diversity, feasibility, convergence = difficulty
        self.threshold, self.radius = 2 * diversity - 1, convergence / 2
        self.thin = feasibility == 1
        self.nearest, self.farthest = (0.5, 0.5 - log(feasibility)) if feasibility else (0., 1e30)
        if self.thin:
            self.nearest, self.farthest = 0.5 - THINNEST, 0.5 + THINNEST

    cdef double distance(self, const double* x) noexcept:
        cdef Py_ssize_t n = self.variables, m = self.objectives, j
        cdef double total = 0, best = quarter_sine(x[0])
        if 4 <= self.number <= 8:
            return ripples(x + m - 1, n - m + 1, 1) / 100
        for j in range(m - 1, n):
            if self.number == 9:
                best = cos_turns((j + 1) * (x[0] + x[1]) / (8 * n))
            total += square(x[j] - best)
        return total

    cdef void shape(self, const double* x, double* f) noexcept:
        if self.number == 7:
            f[0], f[1], f[2] = x[0] * x[1], (1 - x[0]) * x[1], 1 - x[1]
        elif self.number > 7:
            octant(x[0], x[1], f)
        else:
            f[0], f[1] = x[0], 1 - (x[0] * x[0] if self.number % 3 == 1 else sqrt(x[0]))
            if self.number % 3 == 0:
                f[1] += 0.5 * fabs(sin_turns(2.5 * x[0]))

    def shapes(self, const double[:, ::1] positions not None):
        """The objectives at a distance of 0."""
        cdef double* f
        cdef Py_ssize_t i
        check_matrix(positions, self.objectives - 1)
        result = new_matrix(positions.shape[0], self.objectives, &f)
        for i in range(positions.shape[0]):
            self.shape(&positions[i, 0], f + i * self.objectives)
        return result

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives
        cdef double g = self.distance(x)
        self.shape(x, f)
        shift(f, m, g)
        # A stripe may end on a bound, where the C library's rounding decides, as in other programs.
        f[m] = self.threshold - sin(20 * M_PI * x[0])
        if m == 3:
            f[4] = self.threshold - cos(20 * M_PI * x[1])
        f[2 * m - 1] = (fabs(g - 0.5) - THINNEST if self.thin
                        else (g - self.farthest) * (g - self.nearest))
        return self.judge(f)

    cdef void obstruct(self, const double* f, double* g) noexcept:
        cdef Py_ssize_t k
        cdef double u, v
        if self.objectives == 2:
            for k in range(9):
                u, v = f[0] - ACROSS[k], f[1] - UP[k]
                g[2 + k] = self.radius - square(u + v) / 0.6 - square(v - u) / 2.4
        else:  # balls around the unit vectors of the axes and of the diagonal
            u = square(self.radius) - squared_length(f, 3) - 1
            for k in range(3):
                g[3 + k] = u + 2 * f[k]
            g[6] = u + 2 * (f[0] + f[1] + f[2]) / sqrt(3)
