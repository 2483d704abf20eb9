"""Survival by penalties: RVEA's on angles, and PMEA's around chosen solutions."""
import numpy as np

from libc.math cimport INFINITY, asin, atan2, sqrt

from emo_ext.distances import squared_distances
from emo_ext.memory cimport check_indices, check_matrix
from emo_ext.selection.directions cimport Directions
from emo_ext.selection.ordering cimport Sorter


def smallest_angles(Directions directions not None):
    """From each direction to the nearest other."""
    chords = squared_distances(directions.units, directions.units)
    np.fill_diagonal(chords, 4)
    return np.array([max(2 * asin(min(sqrt(chord) / 2, 1.0)), 1e-12) for chord in chords.min(1)])


def angle_penalised(Directions directions not None, const double[::1] angles not None,
                    const double[:, ::1] y not None, const double[:] violation not None,
                    double pressure):
    """Each direction's solution of least violation and then least (1 + pressure * angle) |y|,
    where the angle is in units of that direction's smallest angle."""
    if angles.shape[0] != directions.count or violation.shape[0] != y.shape[0]:
        raise ValueError("expected an angle per direction and a violation per solution")
    cdef const Py_ssize_t[::1] lines
    cdef const double[::1] along, offset
    lines, along, offset = directions.attach(y)
    cdef Py_ssize_t[::1] best = np.full(directions.count, -1, np.intp)
    cdef double[::1] cost = np.empty(y.shape[0])
    cdef Py_ssize_t rival, i
    for i in range(y.shape[0]):
        cost[i] = (1 + pressure * atan2(offset[i], along[i]) / angles[lines[i]]) * sqrt(
            along[i] * along[i] + offset[i] * offset[i])
        rival = best[lines[i]]
        if rival < 0 or violation[i] < violation[rival] or (
                violation[i] == violation[rival] and cost[i] < cost[rival]):
            best[lines[i]] = i
    return np.asarray(best)[np.asarray(best) >= 0]


cdef enum:
    FREE
    SELECTED
    PENALISED


def select_and_penalise(const double[:, ::1] apart not None, const double[::1] cost not None,
                        const Py_ssize_t[::1] extremes not None, Py_ssize_t count):
    """After the extremes, select the cheapest free solution until there are `count`. Each bars its
    close neighbours, though never more than can be spared."""
    cdef Py_ssize_t n = cost.shape[0], taken = 0, barred = 0, best, step, i
    check_matrix(apart, n)
    check_indices(extremes, n)
    if apart.shape[0] != n or not len(np.unique(extremes)) == extremes.shape[0] <= count <= n:
        raise ValueError("expected all pairs of enough solutions, and distinct extremes")
    cdef unsigned char[::1] state = np.zeros(n, np.uint8)
    cdef Py_ssize_t[::1] chosen = np.empty(count, np.intp), penalised = np.empty(n + 1, np.intp)
    cdef double[::1] to_selected = np.full(n, INFINITY)
    cdef double radius = 0, nearest
    cdef Sorter sorter = Sorter()
    for step in range(n):
        nearest = INFINITY
        for i in range(n):
            if apart[step, i] < nearest and i != step:
                nearest = apart[step, i]
        radius = max(radius, nearest)
    for step in range(count):
        while taken <= step or taken < extremes.shape[0]:
            best = extremes[taken] if taken < extremes.shape[0] else -1
            for i in range(n if best < 0 else 0):
                if state[i] == FREE and (best < 0 or cost[i] < cost[best]):
                    best = i
            chosen[taken], state[best], taken = best, SELECTED, taken + 1
            for i in range(n):
                to_selected[i] = min(to_selected[i], apart[best, i])
        barred = 0
        for i in range(n):
            if state[i] == FREE and apart[chosen[step], i] < radius:
                state[i] = PENALISED
            penalised[barred] = i
            barred += state[i] == PENALISED
        if barred > n - count:
            sorter.sort(&penalised[0], barred, &to_selected[0], 1)
            for i in range(n - count, barred):
                state[penalised[i]] = FREE
    return np.asarray(chosen)
