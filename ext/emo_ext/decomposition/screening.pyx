"""MOEA/D-SPP's screening of dominance-resistant solutions (Li, Lin, Zheng and Wang)."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, pow, sqrt

from emo_ext.decomposition.sweep cimport Screen, Sweep
from emo_ext.memory cimport check_matrix
from emo_ext.population cimport row
from emo_ext.rng cimport below
from emo_ext.selection.ordering cimport Sorter, compare_rows


cdef void compare_with_earlier(const double* points, Py_ssize_t i, Py_ssize_t m,
                               double* metric) noexcept:
    """Raise the metrics by the ratios of loss to gain between point i and the points before it."""
    cdef double loss, gain, gap
    cdef Py_ssize_t j, k
    for j in range(i):
        loss = gain = 0
        for k in range(m):
            gap = points[i * m + k] - points[j * m + k]
            loss, gain = max(loss, gap), max(gain, -gap)
        # A dominated point divides by 0 and gets infinity; equal points are skipped.
        if loss + gain > 0:
            metric[i] = max(metric[i], loss / gain if gain > 0 else INFINITY)
            metric[j] = max(metric[j], gain / loss if loss > 0 else INFINITY)


def ppo_metric(const double[:, ::1] f not None):
    """For each point, the most that it pays for a unit of advantage over another."""
    cdef double[::1] metric = np.zeros(f.shape[0])
    cdef Py_ssize_t i
    check_matrix(f, f.shape[1])
    for i in range(f.shape[0] if f.shape[1] else 0):
        compare_with_earlier(&f[0, 0], i, f.shape[1], &metric[0])
    return np.asarray(metric)


@cython.final
cdef class PpoScreen(Screen):
    """Judges a child among the `size` solutions at the smallest angle to its weight."""
    cdef Py_ssize_t size, count, objectives
    cdef double limit, threshold
    cdef Sorter sorter
    # The directions of the solutions from `ideal`, column by column.
    cdef double[:, ::1] units, points
    cdef double[::1] ideal, remoteness, metric, at_ideal
    # Each subproblem's last set: its worst member bounds the search for the next.
    cdef Py_ssize_t[:, ::1] closest
    cdef Py_ssize_t[::1] candidates

    def __init__(self, Sweep sweep not None, Py_ssize_t size, double limit, Py_ssize_t population):
        """A solution whose metric reaches population^(1/(objectives - 1)) is overwritten."""
        self.count, self.objectives = sweep.scalariser.count, sweep.scalariser.objectives
        if not 1 <= size <= self.count or self.objectives < 2:
            raise ValueError("screening needs two objectives and a solution to compare with")
        self.size, self.limit, self.sorter = size, limit, Sorter()
        self.threshold = pow(population, 1.0 / (self.objectives - 1))
        self.units = np.zeros((self.objectives, self.count))
        self.points, self.metric = np.zeros((size + 1, self.objectives)), np.zeros(size + 1)
        self.ideal = np.full(self.objectives, np.nan)
        self.remoteness, self.at_ideal = np.zeros((2, self.count))
        self.closest = np.tile(np.arange(size, dtype=np.intp), (self.count, 1))
        self.candidates = np.zeros(self.count + 1, np.intp)

    cdef void notice(self, const double* f, Py_ssize_t k) noexcept:
        cdef double length = 0
        cdef Py_ssize_t j
        for j in range(self.objectives):
            length += (f[j] - self.ideal[j]) * (f[j] - self.ideal[j])
        self.at_ideal[k] = length == 0
        length = 1 / sqrt(length) if length > 0 else 0
        for j in range(self.objectives):
            self.units[j, k] = (f[j] - self.ideal[j]) * length if length else 0

    cdef Py_ssize_t* find_closest(self, Sweep sweep, Py_ssize_t subproblem) except NULL:
        cdef Py_ssize_t* closest = &self.closest[subproblem, 0]
        cdef double* remoteness = &self.remoteness[0]
        cdef const double* column
        cdef double weight, bound = -INFINITY
        cdef Py_ssize_t n = self.count, found = 0, j, k
        if compare_rows(&self.ideal[0], &sweep.scalariser.ideal[0], self.objectives) or (
                self.ideal[0] != self.ideal[0]):
            self.ideal[:] = sweep.scalariser.ideal
            for k in range(n):
                self.notice(row(sweep.population, k) + sweep.population.layout.f, k)
        for k in range(n):
            remoteness[k] = -2 * self.at_ideal[k]
        for j in range(self.objectives):
            column, weight = &self.units[j, 0], sweep.scalariser.weights[subproblem, j]
            for k in range(n):
                remoteness[k] -= weight * column[k]
        for k in range(self.size):
            bound = max(bound, remoteness[closest[k]])
        for k in range(n):
            self.candidates[found] = k
            found += not remoteness[k] > bound
        if found > self.size:
            self.sorter.sort(&self.candidates[0], found, remoteness, 1)
        for k in range(self.size):
            closest[k] = self.candidates[k]
        return closest

    cdef bint admits(self, Sweep sweep, const double* child, Py_ssize_t subproblem) except -1:
        cdef Py_ssize_t* closest = self.find_closest(sweep, subproblem)
        cdef Py_ssize_t size = self.size, m = self.objectives, worst = 0, sound = 0, i, k
        cdef double* metric = &self.metric[0]
        cdef const double* solution
        for i in range(size + 1):
            solution = row(sweep.population, closest[i]) if i < size else <double*>child
            metric[i] = 0
            for k in range(m):
                self.points[i, k] = solution[sweep.population.layout.f + k]
        # The child first: most are turned down here, before the quadratic part.
        compare_with_earlier(&self.points[0, 0], size, m, metric)
        if metric[size] >= self.limit:
            return False
        for i in range(size):
            compare_with_earlier(&self.points[0, 0], i, m, metric)
        for i in range(1, size):
            if metric[i] > metric[worst] or (
                    metric[i] == metric[worst] and closest[i] < closest[worst]):
                worst = i
        if metric[size] > metric[worst]:
            return False
        if metric[worst] >= self.threshold:
            for i in range(size + 1):
                self.candidates[sound] = i
                sound += metric[i] <= self.limit or i == size
            i = self.candidates[below(sweep.rng, sound)]
            if i != worst:
                sweep.replace(closest[worst],
                              row(sweep.population, closest[i]) if i < size else <double*>child)
        return True
