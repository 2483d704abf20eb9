"""Moving points onto the set where some functions are 0, by short steps that keep to bounds."""
import numpy as np

cimport cython
from libc.math cimport fabs, isfinite, sqrt
from libc.string cimport memcpy

from emo_ext.memory cimport check_indices, check_matrix

cdef Py_ssize_t MOST_STEPS = 60, STEPS_ON_FIXED_SLOPES = 3, MOST_PROBED_VALUES = 2_000_000
# Of a variable's range, as are all distances here.
cdef double PROBE = 1e-7
cdef double ARRIVED = 1e-14, CLOSE = 1e-11, SHORTEST_STEP = 1e-3, RIDGE = 1e-13


@cython.final
cdef class Projector:
    """Damped Gauss-Newton steps of least length. `residuals` maps points to a row of values each.

    Only the columns `free` move. `slopes`, per range of each of those, are for linear functions:
    they are tried first, and save measuring them at every point.
    """
    cdef object residuals
    cdef const double[::1] lower, upper
    cdef const Py_ssize_t[::1] free
    cdef const double[:, ::1] fixed_slopes
    cdef bint linear
    cdef Py_ssize_t equations
    cdef double[:, ::1] gram
    cdef double[::1] lengths, wanted, shift
    cdef unsigned char[::1] pinned

    def __init__(self, residuals, const double[::1] lower not None,
                 const double[::1] upper not None, const Py_ssize_t[::1] free not None,
                 Py_ssize_t equations, slopes=None):
        check_indices(free, lower.shape[0])
        if lower.shape[0] != upper.shape[0] or equations < 1 or not free.shape[0]:
            raise ValueError("there must be bounds, an equation and a free variable")
        self.residuals, self.lower, self.upper, self.free = residuals, lower, upper, free
        self.equations, self.linear = equations, slopes is not None
        if self.linear:
            self.fixed_slopes = np.array(slopes, float).reshape(equations, free.shape[0])
        self.gram, self.lengths = np.empty((equations, equations)), np.empty(equations)
        self.wanted, self.shift = np.empty(equations), np.empty(free.shape[0])
        self.pinned = np.empty(free.shape[0], np.uint8)

    def __call__(self, x):
        """Each row of x, as near to the set as the steps got."""
        moved = np.array(x, float, order="C")
        check_matrix(moved, self.lower.shape[0])
        cdef Py_ssize_t per_row = self.free.shape[0] * max(self.lower.shape[0], self.equations)
        cdef Py_ssize_t size = max(MOST_PROBED_VALUES // per_row, 1), start
        for start in range(0, len(moved), size):
            self.move(moved[start:start + size])
        return moved

    cdef object measured(self, points):
        values = np.ascontiguousarray(self.residuals(points), float)
        if values.shape != (len(points), self.equations):
            raise ValueError("expected a residual per point and equation")
        return values

    cdef int move(self, points) except -1:
        trials = np.empty_like(points)
        cdef double[:, ::1] x = points, h = self.measured(points), tried = trials, after
        cdef const double[:, :, ::1] slopes = np.empty((0, 0, 0))
        cdef const double* slope
        cdef double[::1] damping = np.ones(x.shape[0])
        cdef Py_ssize_t[::1] rows = np.arange(x.shape[0])
        cdef Py_ssize_t count = x.shape[0], step, kept, r, i
        cdef double before, now
        cdef bint fixed
        for step in range(MOST_STEPS):
            fixed = self.linear and step < STEPS_ON_FIXED_SLOPES
            if not fixed:
                slopes = self.slopes_at(x, h, np.asarray(rows)[:count])
            for r in range(count):
                slope = &self.fixed_slopes[0, 0] if fixed else &slopes[r, 0, 0]
                i = rows[r]
                memcpy(&tried[r, 0], &x[i, 0], x.shape[1] * sizeof(double))
                if not self.arrived(&h[i, 0], self.distance(slope, &h[i, 0])):
                    self.take_step(&tried[r, 0], slope, &h[i, 0], damping[i])
            after, kept = self.measured(trials[:count]), 0
            for r in range(count):
                slope = &self.fixed_slopes[0, 0] if fixed else &slopes[r, 0, 0]
                i = rows[r]
                before, now = self.distance(slope, &h[i, 0]), self.distance(slope, &after[r, 0])
                if now < before:
                    memcpy(&x[i, 0], &tried[r, 0], x.shape[1] * sizeof(double))
                    memcpy(&h[i, 0], &after[r, 0], h.shape[1] * sizeof(double))
                    damping[i] = min(2 * damping[i], 1)
                elif before > CLOSE:
                    damping[i] *= 0.25
                else:  # rounding allows no better, or the functions have no value here
                    continue
                if damping[i] > SHORTEST_STEP and not self.arrived(&h[i, 0], min(now, before)):
                    rows[kept], kept = i, kept + 1
            count = kept
            if not count:
                break
        return 0

    cdef object slopes_at(self, double[:, ::1] x, double[:, ::1] h, Py_ssize_t[::1] rows):
        cdef Py_ssize_t d = self.free.shape[0], r, j, k, column
        points = np.repeat(np.asarray(x)[np.asarray(rows)], d, axis=0)
        result = np.empty((rows.shape[0], self.equations, d))
        cdef double[:, ::1] probes = points
        cdef double[:, :, ::1] slopes = result
        cdef double width, slope
        for r in range(rows.shape[0]):
            for j in range(d):
                column = self.free[j]
                width = PROBE * (self.upper[column] - self.lower[column])
                probes[r * d + j, column] += (
                    width if x[rows[r], column] + width <= self.upper[column] else -width)
        cdef double[:, ::1] values = self.measured(points)
        for r in range(rows.shape[0]):
            for j in range(d):
                column = self.free[j]
                width = ((probes[r * d + j, column] - x[rows[r], column])
                         / (self.upper[column] - self.lower[column]))
                for k in range(self.equations):
                    slope = (values[r * d + j, k] - h[rows[r], k]) / width
                    slopes[r, k, j] = slope if isfinite(slope) else 0
        return result

    cdef double distance(self, const double* slopes, const double* h) noexcept:
        """To the set, as far as the slopes tell. Sets `lengths` to 1 / each row's length."""
        cdef Py_ssize_t d = self.free.shape[0], j, k
        cdef double total = 0, squares
        for k in range(self.equations):
            squares = 0
            for j in range(d):
                squares += slopes[k * d + j] * slopes[k * d + j]
            self.lengths[k] = 1 / sqrt(squares) if squares > 0 else 0
            total += (h[k] * self.lengths[k]) * (h[k] * self.lengths[k])
        return sqrt(total)

    cdef bint arrived(self, const double* h, double distance) noexcept:
        cdef Py_ssize_t k
        for k in range(self.equations):
            if not fabs(h[k]) <= CLOSE:
                return False
        return distance <= ARRIVED

    cdef void take_step(self, double* x, const double* slopes, const double* h,
                        double damping) noexcept:
        """A variable that would pass its bound is pinned there, and the others make up for it."""
        cdef Py_ssize_t d = self.free.shape[0], j, k, column
        cdef double width, value
        cdef bint again = True
        self.pinned[:] = False
        while again:
            self.solve(slopes, h)
            again = False
            for j in range(d):
                if self.pinned[j]:
                    continue
                column, value = self.free[j], 0
                for k in range(self.equations):
                    value += self.wanted[k] * self.lengths[k] * slopes[k * d + j]
                width = self.upper[column] - self.lower[column]
                self.shift[j] = max(min(value, (self.upper[column] - x[column]) / width),
                                    (self.lower[column] - x[column]) / width)
                if not isfinite(value):
                    return
                if self.shift[j] != value:
                    self.pinned[j] = again = True
        for j in range(d):
            column = self.free[j]
            if self.pinned[j] and damping == 1 and self.shift[j]:
                x[column] = self.upper[column] if self.shift[j] > 0 else self.lower[column]
            else:
                value = x[column] + damping * self.shift[j] * (
                    self.upper[column] - self.lower[column])
                x[column] = max(min(value, self.upper[column]), self.lower[column])

    cdef void solve(self, const double* slopes, const double* h) noexcept:
        """Leaves in `wanted` each equation's multiplier. One that repeats others gets none."""
        cdef Py_ssize_t d = self.free.shape[0], q = self.equations, j, k, other, later
        cdef double total, share
        for k in range(q):
            total = h[k]
            for j in range(d):
                if self.pinned[j]:
                    total += slopes[k * d + j] * self.shift[j]
            self.wanted[k] = -total * self.lengths[k]
            for other in range(k, q):
                total = 0
                for j in range(d):
                    if not self.pinned[j]:
                        total += slopes[k * d + j] * slopes[other * d + j]
                self.gram[k, other] = total * self.lengths[k] * self.lengths[other]
        for k in range(q):
            if self.gram[k, k] > RIDGE * RIDGE:
                for other in range(k + 1, q):
                    share, total = self.gram[k, other] / self.gram[k, k], self.gram[other, other]
                    self.wanted[other] -= share * self.wanted[k]
                    for later in range(other, q):
                        self.gram[other, later] -= share * self.gram[k, later]
                    if self.gram[other, other] <= RIDGE * total:
                        self.gram[other, other] = 0
        for k in range(q - 1, -1, -1):
            total = self.wanted[k]
            for other in range(k + 1, q):
                total -= self.gram[k, other] * self.wanted[other]
            self.wanted[k] = total / self.gram[k, k] if self.gram[k, k] > RIDGE * RIDGE else 0
