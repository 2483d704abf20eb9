"""Crowding that is measured anew after each change, and R-NSGA-II's stand-in for it."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, rint
from libc.string cimport memmove

from emo_ext.cloud cimport Cloud
from emo_ext.memory cimport Buffer, check_indices, check_matrix
from emo_ext.selection.ordering cimport Sorter, count_up


@cython.final
cdef class Crowd:
    """Some rows of f, at first the leading `size`, kept in order by each objective."""
    cdef const double[:, ::1] f
    cdef Py_ssize_t[:, ::1] orders
    cdef double[::1] distances
    cdef Py_ssize_t size

    def __init__(self, const double[:, ::1] f not None, Py_ssize_t size):
        cdef Sorter sorter = Sorter()
        cdef Py_ssize_t m = f.shape[1], k
        check_matrix(f, max(m, 1))
        if not 0 <= size <= f.shape[0] > 0:
            raise ValueError("there are not so many points")
        self.f, self.size, self.distances = f, size, np.zeros(f.shape[0])
        self.orders = np.empty((m, f.shape[0] + 1), np.intp)
        for k in range(m):
            sorter.sort(count_up(&self.orders[k, 0], size), size, &f[0, k], m)

    cdef void insert(self, Py_ssize_t row) noexcept:
        cdef Py_ssize_t* order
        cdef Py_ssize_t place, span, k
        for k in range(self.f.shape[1]):
            order, place, span = &self.orders[k, 0], 0, self.size + 1
            while span > 1:
                place += (span // 2) * (self.f[order[place + span // 2 - 1], k] <= self.f[row, k])
                span -= span // 2
            memmove(order + place + 1, order + place, (self.size - place) * sizeof(Py_ssize_t))
            order[place] = row
        self.size += 1

    cdef void erase(self, Py_ssize_t row) noexcept:
        cdef Py_ssize_t* order
        cdef Py_ssize_t place, k
        self.size -= 1
        for k in range(self.f.shape[1]):
            order, place = &self.orders[k, 0], 0
            while order[place] != row:
                place += 1
            memmove(order + place, order + place + 1, (self.size - place) * sizeof(Py_ssize_t))

    cdef Py_ssize_t most_crowded(self) noexcept:
        """Also measures all distances. There must be a member."""
        cdef Py_ssize_t m = self.f.shape[1], last = self.size - 1, worst, i, k
        cdef double* distances = &self.distances[0]
        cdef const Py_ssize_t* order = &self.orders[0, 0]
        cdef const double* values
        cdef double extent, least = INFINITY
        for i in range(self.size):
            distances[order[i]] = 0
        for k in range(m):
            order, values = &self.orders[k, 0], &self.f[0, k]
            extent = values[order[last] * m] - values[order[0] * m]
            if extent > 1e-300:  # a constant objective has no ends
                distances[order[0]] = distances[order[last]] = INFINITY
                extent = 1 / extent
                for i in range(1, last):
                    distances[order[i]] += (
                        values[order[i + 1] * m] - values[order[i - 1] * m]) * extent
        worst = order[0]
        for i in range(self.size):
            if distances[order[i]] < least:
                worst, least = order[i], distances[order[i]]
        return worst

    cdef object members(self):
        return np.sort(self.orders[0, :self.size])


def pruned(const double[:, ::1] f not None, Py_ssize_t count):
    """The `count` rows that are left when the most crowded go one by one."""
    cdef Crowd crowd = Crowd(f, f.shape[0])
    while crowd.size > max(count, 0):
        crowd.erase(crowd.most_crowded())
    return crowd.members()


def archived(const double[:, ::1] f not None, const double[:] violation not None,
             Py_ssize_t members, Py_ssize_t capacity):
    """The first `members` rows are an archive, to which the others are offered in turn. Returns
    its rows and their crowding distances. It holds distinct solutions that no other beats."""
    cdef Crowd crowd = Crowd(f, members)
    cdef Py_ssize_t m = f.shape[1], place, other, i, k
    cdef bint better, worse
    if violation.shape[0] != f.shape[0] or capacity < 1:
        raise ValueError("expected a violation per solution, and room for one")
    for i in range(members, f.shape[0]):
        better = True
        for place in range(crowd.size - 1, -1, -1):
            other = crowd.orders[0, place]
            better, worse = violation[i] < violation[other], violation[i] > violation[other]
            for k in range(0 if better or worse else m):
                better |= f[i, k] < f[other, k]
                worse |= f[i, k] > f[other, k]
            if not better:
                break
            if not worse:
                crowd.erase(other)
        if better:
            crowd.insert(i)
            if crowd.size > capacity:
                crowd.erase(crowd.most_crowded())
    crowd.most_crowded()
    rows = crowd.members()
    return rows, np.asarray(crowd.distances)[rows]


def preference_ranks(const double[:, ::1] points not None, const Py_ssize_t[::1] fronts not None,
                     const double[:, ::1] references not None, Py_ssize_t count, double epsilon):
    """Each point's best place within its front by nearness to a reference point. In the front that
    `count` cuts, those within epsilon of a better one fall back by half of its size."""
    cdef Cloud cloud = Cloud(points)
    cdef Py_ssize_t n = cloud.size, front = 0, size = 0, r, i, j
    check_matrix(references, cloud.objectives)
    check_indices(fronts, n)
    if fronts.shape[0] != n or n == 0:
        raise ValueError("expected a front for each point")
    cdef Buffer store = Buffer()
    cdef Sorter sorter = Sorter()
    cdef Py_ssize_t* order = store.indices(2 * n)
    cdef Py_ssize_t* met = order + n
    cdef double[::1] ranks = np.full(n, INFINITY)
    for r in range(references.shape[0]):
        cloud.measure(&references[r, 0])
        sorter.sort(count_up(order, n), n, cloud.row, 1)
        for i in range(n):
            met[i] = 0
        for i in range(n):
            j = order[i]
            ranks[j] = min(ranks[j], <double>met[fronts[j]])
            met[fronts[j]] += 1
    while references.shape[0] and front < n and met[front] <= count:
        count, front = count - met[front], front + 1
    for i in range(n):
        order[size] = i
        size += fronts[i] == front
    sorter.sort(order, size, &ranks[0], 1)
    for i in range(size):
        if order[i] < 0:
            continue
        cloud.measure(&points[order[i], 0])
        for j in range(i + 1, size):
            if order[j] >= 0 and cloud.row[order[j]] < epsilon * epsilon:
                ranks[order[j]] += rint(size / 2.0)
                order[j] = -1
    return np.asarray(ranks)
