"""MaF8 and MaF9: distances to the corners and to the edges of a regular polygon."""
import numpy as np

from libc.math cimport M_PI, cos, fabs, sin, sqrt

from emo_ext.function cimport Function
from emo_ext.rng cimport Rng, uniform

cdef double BOUND = 10_000


cdef class Polygon(Function):
    cdef const double[:, ::1] corners, normals
    cdef double apothem

    def __init__(self, Py_ssize_t variables, Py_ssize_t objectives):
        if variables != 2 or objectives < 3:
            raise ValueError("has 2 variables and needs at least 3 objectives")
        Function.__init__(self, 2, objectives)
        cdef double step = 2 * M_PI / objectives
        self.corners = np.array([(sin(step * i), cos(step * i)) for i in range(1, objectives + 1)])
        self.normals = np.array([(sin(step * (i + 0.5)), cos(step * (i + 0.5)))
                                 for i in range(1, objectives + 1)])
        self.apothem = cos(step / 2)

    @property
    def vertices(self):
        return np.array(self.corners)

    cdef inline double beyond(self, const double* x, Py_ssize_t edge) noexcept:
        return self.normals[edge, 0] * x[0] + self.normals[edge, 1] * x[1] - self.apothem

    cdef bint inside(self, const double* x) noexcept:
        cdef Py_ssize_t edge
        for edge in range(self.objectives):
            if self.beyond(x, edge) > 1e-15:
                return False
        return True

    def contains(self, double x, double y):
        cdef double[2] point = [x, y]
        return self.inside(point)


cdef class Maf8(Polygon):
    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double across, up
        cdef Py_ssize_t i
        for i in range(self.objectives):
            across, up = x[0] - self.corners[i, 0], x[1] - self.corners[i, 1]
            f[i] = sqrt(across * across + up * up)
        return 0


cdef bint encloses(const double* outline, Py_ssize_t n, const double* x) noexcept:
    """The even-odd rule, since a zone need not be convex."""
    cdef const double* a = outline + 2 * (n - 1)
    cdef const double* b
    cdef bint odd = False
    cdef Py_ssize_t i
    for i in range(n):
        b = outline + 2 * i
        if (a[1] > x[1]) != (b[1] > x[1]):
            odd ^= x[0] < a[0] + (x[1] - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
        a = b
    return odd


cdef class Maf9(Polygon):
    """Zones outside the polygon hold images of the front; points in them are drawn again."""
    cdef const double[:, ::1] outlines
    cdef Py_ssize_t[::1] starts

    def __init__(self, Py_ssize_t variables, Py_ssize_t objectives):
        Polygon.__init__(self, variables, objectives)
        corners, normals = np.asarray(self.corners), np.asarray(self.normals)
        zones = [np.empty((0, 2))]
        for a in range(objectives):
            for span in range(1, (objectives + 1) // 2 - 1):
                before = normals[(a + objectives - 1) % objectives]
                after = normals[(a + span) % objectives]
                meeting = self.apothem * (before + after) / (1 + (before * after).sum())
                arc = corners[np.arange(a, a + span + 1) % objectives]
                zones.append(np.vstack([arc, 2 * meeting - arc]))
        self.outlines = np.vstack(zones)
        self.starts = np.cumsum([len(zone) for zone in zones], dtype=np.intp)
        self.repairs = len(zones) > 1

    cdef bint forbidden(self, const double* x) noexcept:
        cdef Py_ssize_t zone
        if self.inside(x):
            return False
        for zone in range(self.starts.shape[0] - 1):
            if encloses(&self.outlines[self.starts[zone], 0],
                        self.starts[zone + 1] - self.starts[zone], x):
                return True
        return False

    cdef void repair(self, double* x, Rng rng) noexcept:
        while self.forbidden(x):
            x[0] = (2 * uniform(rng) - 1) * BOUND
            x[1] = (2 * uniform(rng) - 1) * BOUND

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t i
        for i in range(self.objectives):
            f[i] = fabs(self.beyond(x, i))
        return 0
