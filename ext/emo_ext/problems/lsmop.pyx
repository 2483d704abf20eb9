"""LSMOP1-9 (Cheng, Jin, Olhofer and Sendhoff 2017)."""
import numpy as np

from libc.math cimport M_E, M_PI, exp, fabs, sqrt

from emo_ext.problems.dtlz cimport Scalable
from emo_ext.problems.shapes cimport cos_turns, plane, sin_turns, sphere, squared_length

# For the odd and the even groups.
_LANDSCAPES = {
    1: (SPHERE, SPHERE),
    2: (GRIEWANK, SCHWEFEL),
    3: (RASTRIGIN, ROSENBROCK),
    4: (ACKLEY, GRIEWANK),
    5: (SPHERE, SPHERE),
    6: (ROSENBROCK, SCHWEFEL),
    7: (ACKLEY, ROSENBROCK),
    8: (GRIEWANK, SPHERE),
    9: (SPHERE, ACKLEY),
}


cdef class Lsmop(Scalable):
    def __init__(self, int number, Py_ssize_t variables, Py_ssize_t objectives,
                 bint exact_cosine=True, Py_ssize_t blocks=5):
        Scalable.__init__(self, variables, objectives, exact_cosine)
        self.number, self.blocks = number, max(blocks, 1)
        self.landscapes[0], self.landscapes[1] = _LANDSCAPES[number]
        chaos = [0.1]
        for _ in range(objectives):
            chaos.append(3.8 * chaos[len(chaos) - 1] * (1 - chaos[len(chaos) - 1]))
        sizes = (np.array(chaos[1:]) / sum(chaos[1:]) * self.distance / self.blocks).astype(np.intp)
        if sizes.min() < 1:
            raise ValueError(
                f"has too few variables for its groups; try {10 * self.blocks * objectives}")
        self.sizes, self.distances = sizes, np.zeros(objectives + 1)
        shares = np.arange(1, variables + 1) / variables
        self.linkage = 1 + (shares if number <= 4 else np.array([cos_turns(s / 4) for s in shares]))

    cdef void measure(self, const double* x) noexcept:
        cdef double* y = &self.work[0]
        cdef double total
        cdef Py_ssize_t size, i, _
        for i in range(self.variables):
            y[i] = self.linkage[i] * x[i] - 10 * x[0]
        y += self.objectives - 1
        for i in range(self.objectives):
            size, total = self.sizes[i], 0
            for _ in range(self.blocks):
                total += altitude(self.landscapes[i % 2], y, size)
                y += size
            self.distances[i] = total / (self.blocks * size)

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives, i
        self.measure(x)
        if self.number <= 4:
            plane(x, m, f)
            for i in range(m):
                f[i] *= 1 + self.distances[i]
        elif self.number <= 8:
            sphere(x, m, 1, f, self.exact)
            for i in range(m):
                f[i] *= 1 + self.distances[i] + self.distances[i + 1]
        else:
            f[m - 1] = m * (2 + self.distances[m - 1])
            for i in range(m - 1):
                f[i] = x[i]
                f[m - 1] += m * self.distances[i] - x[i] * (1 + sin_turns(1.5 * x[i]))
        return 0


cdef double altitude(Landscape landscape, const double* z, Py_ssize_t size) noexcept:
    cdef double total = 0, product = 1, valley
    cdef Py_ssize_t r
    if landscape == SPHERE:
        return squared_length(z, size)
    if landscape == GRIEWANK:
        for r in range(size):
            product *= cos_turns(z[r] / (2 * M_PI * sqrt(r + 1)))
        return 1 + squared_length(z, size) / 4000 - product
    if landscape == ACKLEY:
        for r in range(size):
            total += cos_turns(z[r])
        return 20 - 20 * exp(-0.2 * sqrt(squared_length(z, size) / size)) + M_E - exp(total / size)
    if landscape == SCHWEFEL:
        for r in range(size):
            total = max(total, fabs(z[r]))
    elif landscape == RASTRIGIN:
        for r in range(size):
            total += z[r] * z[r] - 10 * cos_turns(z[r]) + 10
    else:
        for r in range(size - 1):
            valley = z[r] * z[r] - z[r + 1]
            total += 100 * valley * valley + (z[r] - 1) * (z[r] - 1)
    return total
