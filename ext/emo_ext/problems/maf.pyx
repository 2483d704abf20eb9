"""The MaF problems that are not DTLZ, WFG or polygon problems (Cheng et al. 2017).

They follow PlatEMO, with which the published tables were made.
"""
from emo_ext.function cimport Function
from emo_ext.problems.dtlz cimport Scalable
from emo_ext.problems.lsmop cimport Lsmop
from emo_ext.problems.shapes cimport bowl, plane, ripples, sin_turns, sphere


cdef class Maf1(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives, i
        cdef double radius = 1 + bowl(x + m - 1, self.distance, 1)
        plane(x, m, f)
        for i in range(m):
            f[i] = radius * (1 - f[i])
        return 0


cdef class Maf2(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives, share = self.distance // m, i
        cdef double* y = &self.work[0]
        for i in range(self.variables):
            y[i] = x[i] / 2 + 0.25
        sphere(y, m, 1, f, self.exact)
        for i in range(m):
            f[i] *= 1 + bowl(y + m - 1 + i * share,
                             share if i < m - 1 else self.distance - i * share, 1)
        return 0


cdef class Maf3(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives, i
        sphere(x, m, 1 + ripples(x + m - 1, self.distance, 1), f, self.exact)
        for i in range(m):
            f[i] *= f[i]
        for i in range(m - 1):
            f[i] *= f[i]
        return 0


cdef class Maf4(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives, i
        cdef double radius = 1 + ripples(x + m - 1, self.distance, 1)
        sphere(x, m, 1, f, self.exact)
        for i in range(m):
            radius *= 2
            f[i] = radius * (1 - f[i])
        return 0


cdef class Maf5(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives, i
        cdef double radius = 1 + bowl(x + m - 1, self.distance, 1)
        sphere(self.biased(x, m - 1), m, 1, f, self.exact)
        for i in range(m - 1, -1, -1):
            radius *= 2
            f[i] *= radius
        return 0


cdef class Maf6(Scalable):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives
        cdef double g = bowl(x + m - 1, self.distance, 1)
        sphere(self.degenerate(x, g), m, 1 + 100 * g, f, self.exact)
        return 0


cdef inline double tenth_power(double x) noexcept:
    cdef double square = x * x
    return (square * square) * (square * square) * square


cdef class Maf13(Function):
    cdef bint exact

    def __init__(self, Py_ssize_t variables, Py_ssize_t objectives, bint exact_cosine=True):
        if variables < 5 or objectives < 3:
            raise ValueError("needs at least 5 variables and 3 objectives")
        Function.__init__(self, variables, objectives)
        self.exact = exact_cosine

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t d = self.variables, j
        cdef double[3] total = [0, 0, 0]
        cdef double[3] count = [0, 0, 0]
        cdef double tail = 0, y
        for j in range(3, d + 1):
            y = x[j - 1] - 2 * x[1] * sin_turns(x[0] + 0.5 * j / d)
            total[(j - 1) % 3] += y * y
            count[(j - 1) % 3] += 1
            if j > 3:
                tail += y * y
        sphere(x, 3, 1, f, self.exact)
        f[0], f[2] = f[2], f[0]
        for j in range(3):
            f[j] += 2 * total[j] / count[j]
        for j in range(3, self.objectives):
            f[j] = f[0] * f[0] + tenth_power(f[1]) + tenth_power(f[2]) + 2 * tail / (d - 3)
        return 0


cdef class Maf14(Lsmop):
    def __init__(self, Py_ssize_t variables, Py_ssize_t objectives, bint exact_cosine=True):
        Lsmop.__init__(self, 3, variables, objectives, exact_cosine, 2)


cdef class Maf15(Lsmop):
    """LSMOP8, inverted."""

    def __init__(self, Py_ssize_t variables, Py_ssize_t objectives, bint exact_cosine=True):
        Lsmop.__init__(self, 8, variables, objectives, exact_cosine, 2)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t i
        self.measure(x)
        sphere(x, self.objectives, 1, f, self.exact)
        for i in range(self.objectives):
            f[i] = (1 + self.distances[i] + self.distances[i + 1]) * (1 - f[i])
        return 0
