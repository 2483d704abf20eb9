"""AR-MOEA's reference points and its indicator IGD-NS (Tian, Cheng, Zhang, Cheng and Jin 2018)."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, sqrt

from emo_ext.cloud cimport Cloud, Nearest
from emo_ext.memory cimport Buffer, check_matrix, new_matrix
from emo_ext.problems.shapes cimport scale, squared_length
from emo_ext.simd cimport loops, new_row


def adjusted(const double[:, ::1] references not None, const double[:, ::1] points not None):
    """Each reference point moved along its ray, to the foot of the point nearest to that ray."""
    cdef Cloud cloud = Cloud(points)
    cdef Py_ssize_t n = cloud.size, m = cloud.objectives, best, r, i, k
    check_matrix(references, m)
    if n == 0:
        raise ValueError("there must be a point")
    cdef Buffer store = Buffer()
    cdef double* squares = new_row(store, n, 0)
    cdef double* unit
    cdef double length, least, along
    result = new_matrix(references.shape[0], m, &unit)
    for i in range(n):
        squares[i] = squared_length(&points[i, 0], m)
    for r in range(references.shape[0]):
        length, along = max(sqrt(squared_length(&references[r, 0], m)), 1e-150), 0
        for k in range(m):
            unit[k] = references[r, k] / length
        least = loops.ray_offsets(cloud.blocks, n, m, unit, squares, cloud.row)
        best = loops.first_at_most(cloud.row, n, least)
        for k in range(m):
            along += unit[k] * points[best, k]
        scale(unit, m, along)
        unit += m
    return result


@cython.final
cdef class Coverage:
    """IGD-NS: the sum of the distances from each reference point to its nearest point, and from
    each point that is nearest to none to its nearest reference point."""
    cdef Cloud cloud
    cdef const double[:, ::1] references
    cdef Buffer near_store, change_store
    cdef Nearest* near
    # By point. `gaps` is infinite once it is removed.
    cdef double[::1] gaps
    cdef double* changes
    cdef Py_ssize_t[::1] heads, stamps, links

    def __init__(self, const double[:, ::1] points not None,
                 const double[:, ::1] references not None):
        cdef Py_ssize_t n = points.shape[0], count = references.shape[0], r, i
        self.cloud, self.references, self.near_store = Cloud(points), references, Buffer()
        check_matrix(references, self.cloud.objectives)
        if n == 0 or count == 0:
            raise ValueError("there must be a point and a reference point")
        self.near = <Nearest*>self.near_store.reserve(count * sizeof(Nearest))
        self.gaps, self.change_store = np.full(n, 1e305), Buffer()
        self.changes = new_row(self.change_store, n, 0)
        self.heads, self.stamps, self.links = np.empty((3, max(n, count)), np.intp)
        cdef double* gaps = &self.gaps[0]
        cdef const double* row = self.cloud.row
        for r in range(count):
            self.look(r)
            for i in range(n):
                gaps[i] = min(gaps[i], row[i])
        for i in range(n):
            gaps[i] = sqrt(gaps[i])

    cdef void look(self, Py_ssize_t r) noexcept:
        cdef Nearest near = self.cloud.two_nearest(&self.references[r, 0], -1)
        self.near[r] = Nearest(sqrt(near.first), sqrt(near.second), near.closest, near.runner_up)

    cdef void weigh(self) noexcept:
        """What the indicator would change by without each point."""
        cdef Py_ssize_t n = self.cloud.size, heir, r, i
        cdef double change
        for i in range(n):
            self.heads[i] = self.stamps[i] = -1
        for r in range(self.references.shape[0]):
            i = self.near[r].closest
            if i >= 0:
                self.links[r], self.heads[i] = self.heads[i], r
        for i in range(n):
            r = self.heads[i]
            change = 0 if r >= 0 else INFINITY if self.gaps[i] == INFINITY else -self.gaps[i]
            while r >= 0:
                heir = self.near[r].runner_up
                change += min(self.near[r].second - self.near[r].first, 1e300)
                if heir >= 0 and self.heads[heir] < 0 and self.stamps[heir] != i:
                    change, self.stamps[heir] = change - self.gaps[heir], i
                r = self.links[r]
            self.changes[i] = change

    def losses(self):
        self.weigh()
        return np.array(<double[:self.cloud.size]>self.changes)

    def survivors(self, Py_ssize_t count):
        """The rows left when those that are missed least go one by one."""
        cdef Py_ssize_t worst, r, _
        for _ in range(self.cloud.size - max(count, 1)):
            self.weigh()
            worst = loops.least_place(self.changes, self.cloud.size)
            self.gaps[worst] = INFINITY
            self.cloud.remove(worst)
            for r in range(self.references.shape[0]):
                if self.near[r].closest == worst or self.near[r].runner_up == worst:
                    self.look(r)
        return np.flatnonzero(np.asarray(self.gaps) < INFINITY)
