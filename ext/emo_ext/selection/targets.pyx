"""MaOEA/IGD's comparison of solutions with target points (Sun, Yen and Yi 2019)."""
import numpy as np

from libc.math cimport INFINITY, sqrt

from emo_ext.memory cimport check_indices, check_matrix


def classify(const double[:, :] f not None, targets):
    """Each solution's class and its distances to the targets.

    Class 1 dominates a target, and its distances are negated. Class 3 is dominated by one.
    Class 2 is neither, and only the objectives in which it is worse count.
    """
    cdef const double[:, ::1] columns = np.ascontiguousarray(np.transpose(targets), dtype=float)
    cdef Py_ssize_t n = columns.shape[1], i, k, t
    check_matrix(f, columns.shape[0])
    cdef double[:, ::1] distances = np.zeros((f.shape[0], n)), sums = np.zeros((2, n + 1))
    cdef Py_ssize_t[::1] classes = np.empty(f.shape[0], np.intp)
    cdef double* above = &sums[0, 0]
    cdef double* under = &sums[1, 0]
    cdef const double* column
    cdef double value, gap, excess
    cdef bint dominates, dominated
    for i in range(f.shape[0] if n else 0):
        sums[:, :] = 0
        for k in range(f.shape[1]):
            column, value = &columns[k, 0], f[i, k]
            for t in range(n):
                gap = value - column[t]
                excess = max(gap, 0.0)
                above[t] += excess * excess
                under[t] += (gap - excess) * (gap - excess)
        dominates = dominated = False
        for t in range(n):
            dominates |= (above[t] == 0) & (under[t] > 0)
            dominated |= (under[t] == 0) & (above[t] > 0)
        classes[i] = 1 if dominates else 3 if dominated else 2
        for t in range(n):
            distances[i, t] = (1 - 2 * dominates) * sqrt(
                above[t] + (dominates | dominated) * under[t])
    return np.asarray(classes), np.asarray(distances)


def assign(const double[:, ::1] distances not None, const Py_ssize_t[::1] candidates not None,
           const Py_ssize_t[::1] targets not None):
    """Each target in turn takes the nearest candidate that is left."""
    cdef Py_ssize_t best, i, t
    cdef double least
    check_indices(candidates, distances.shape[0])
    check_indices(targets, distances.shape[1])
    if targets.shape[0] > candidates.shape[0]:
        raise ValueError("there are more targets than candidates")
    cdef Py_ssize_t[::1] order = np.array(candidates)
    for t in range(targets.shape[0]):
        best, least = t, INFINITY
        for i in range(t, order.shape[0]):
            if distances[order[i], targets[t]] < least:
                best, least = i, distances[order[i], targets[t]]
        order[t], order[best] = order[best], order[t]
    return np.asarray(order)[:targets.shape[0]]
