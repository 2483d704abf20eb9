"""WFG1-9 (Huband, Hingston, Barone and While 2006)."""
import numpy as np

from libc.math cimport M_PI, fabs, floor, pow

from emo_ext.function cimport Function
from emo_ext.problems.shapes cimport cos_turns, plane, quarter_sine, sin_turns


cdef inline double unit(double y) noexcept:
    return min(max(y, 0.0), 1.0)


cdef inline double linear(double y) noexcept:
    return unit(max((0.35 - y) / 0.35, (y - 0.35) / 0.65))


cdef inline double flat(double y) noexcept:
    return unit(0.8 + min(y - 0.75, 0.0) * 0.8 / 0.75 + max(y - 0.85, 0.0) * 0.2 / 0.15)


cdef inline double deceptive(double y) noexcept:
    if y < 0.349:
        return unit(0.05 + 0.95 * y / 0.349)
    if y > 0.351:
        return unit(0.05 + 0.95 * (1 - y) / 0.649)
    return unit(fabs(y - 0.35) / 0.001)


cdef inline double multimodal(double y, double hills) noexcept:
    y = linear(y)
    return unit((1 - cos_turns(30.5 * y) + hills * y * y) / (hills + 2))


cdef inline double bias(double y, double mean) noexcept:
    return pow(y, 0.02 + 1.96 * mean if mean <= 0.5 else 98 * mean - 48)


cdef double nonseparable(const double* z, Py_ssize_t n) noexcept:
    cdef double total = 0, gaps
    cdef Py_ssize_t half = (n + 1) // 2, a, b
    for a in range(n):
        gaps = 0
        for b in range(a):
            gaps += fabs(z[a] - z[b])
        total += z[a] + 2 * gaps
    return unit(total / (half * (1.0 + 2 * n - 2 * half)))


cdef class Wfg(Function):
    """`rounded` gives MaF10, which rounds WFG1's flat region to four decimals."""
    cdef int number
    cdef Py_ssize_t position
    cdef bint rounded
    cdef double[::1] y, t

    def __init__(self, int number, Py_ssize_t variables, Py_ssize_t objectives,
                 Py_ssize_t position, bint rounded=False):
        if objectives < 2 or position < 1 or position % (objectives - 1):
            raise ValueError(f"needs `position` to be a multiple of {objectives - 1}")
        if variables <= position:
            raise ValueError(f"needs more variables than its {position} position variables")
        if number in (2, 3) and (variables - position) % 2:
            raise ValueError(f"needs an even number of distance variables; try {variables + 1}")
        Function.__init__(self, variables, objectives)
        self.number, self.position, self.rounded = number, position, rounded
        self.y, self.t = np.empty(variables), np.empty(objectives)

    cdef Py_ssize_t transform(self, double* y) noexcept:
        """Apply the problem's biases and shifts; returns how many values remain."""
        cdef Py_ssize_t d = self.variables, k = self.position, j
        cdef int number = self.number
        cdef double total = 0, before
        if number == 7 or number == 9:
            total = y[d - 1]
            for j in range(d - 2, -1, -1):
                before = y[j]
                if number == 9 or j < k:
                    y[j] = bias(before, total / (d - 1 - j))
                total += before
        elif number == 8:
            for j in range(d):
                before = y[j]
                if j >= k:
                    y[j] = bias(before, total / j)
                total += before

        for j in range(d):
            if number == 4:
                y[j] = multimodal(y[j], 10)
            elif number == 5 or (number == 9 and j < k):
                y[j] = deceptive(y[j])
            elif j >= k:
                y[j] = multimodal(y[j], 95) if number == 9 else linear(y[j])

        if number == 1:
            for j in range(k, d):
                y[j] = floor(flat(y[j]) * 1e4 + 0.5) / 1e4 if self.rounded else flat(y[j])
            for j in range(d):
                y[j] = pow(y[j], 0.02)
        elif number == 2 or number == 3:
            for j in range((d - k) // 2):
                y[k + j] = nonseparable(y + k + 2 * j, 2)
            return k + (d - k) // 2
        return d

    cdef double reduce(self, const double* y, Py_ssize_t start, Py_ssize_t stop) noexcept:
        cdef double total = 0, weights = 0, weight
        cdef Py_ssize_t j
        if self.number == 6 or self.number == 9:
            return nonseparable(y + start, stop - start)
        for j in range(start, stop):
            weight = j + 1 if self.number == 1 else 1
            total, weights = total + weight * y[j], weights + weight
        return unit(total / weights)

    cdef void shape(self, const double* p, double* h) noexcept:
        cdef Py_ssize_t m = self.objectives, j
        cdef double product = 1, sine, cosine
        if self.number == 3:
            plane(p, m, h)
            return
        for j in range(m - 1):
            sine, cosine = quarter_sine(p[j]), quarter_sine(1 - p[j])
            h[m - 1 - j] = product * (cosine if self.number > 3 else 1 - sine)
            product *= sine if self.number > 3 else 1 - cosine
        h[0] = product
        if self.number == 1:
            h[m - 1] = 1 - p[0] + sin_turns(5 * p[0]) / (10 * M_PI)
        elif self.number == 2:
            cosine = cos_turns(2.5 * p[0])
            h[m - 1] = 1 - p[0] * cosine * cosine

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives, group = self.position // (m - 1), i
        cdef double* y = &self.y[0]
        for i in range(self.variables):
            y[i] = unit(x[i] / (2 * i + 2))
        cdef Py_ssize_t remaining = self.transform(y)
        cdef double distance = self.reduce(y, self.position, remaining)
        for i in range(m - 1):
            self.t[i] = self.reduce(y, i * group, (i + 1) * group)
            if self.number == 3 and i:
                self.t[i] = 0.5 + distance * (self.t[i] - 0.5)
        self.shape(&self.t[0], f)
        for i in range(m):
            f[i] = distance + (2 * i + 2) * f[i]
        return 0

    def front_at(self, const double[:, ::1] positions not None):
        """The objectives at distance 0, for rows of m - 1 positions in [0, 1]."""
        cdef Py_ssize_t i
        if positions.shape[1] != self.objectives - 1:
            raise ValueError(f"expected {self.objectives - 1} positions")
        cdef double[:, ::1] h = np.empty((positions.shape[0], self.objectives))
        for i in range(positions.shape[0]):
            self.shape(&positions[i, 0], &h[i, 0])
        return np.asarray(h) * np.arange(2, 2 * self.objectives + 1, 2)
