"""Fronts and crowding by priority levels (Lai et al. 2021). One level is plain NSGA-II."""
from itertools import accumulate

import numpy as np

from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.math cimport INFINITY
from libc.string cimport memcpy

from emo_ext.finite cimport all_finite
from emo_ext.memory cimport Buffer, new_indices, new_matrix
from emo_ext.population cimport Layout, Population, check_layout, new_population, row
from emo_ext.rng cimport Rng, shuffle
from emo_ext.selection.fronts cimport FrontSorter, Slack, group_by
from emo_ext.selection.ordering cimport Sorter


cdef object copy_indices(const Py_ssize_t* source, Py_ssize_t count):
    cdef Py_ssize_t* out
    result = new_indices(count, &out)
    memcpy(out, source, count * sizeof(Py_ssize_t))
    return result


cdef inline const double* row_of_both(Population first, Population second, Py_ssize_t i) noexcept:
    """Row i of first + second. A table spares a branch that could not be predicted."""
    cdef (double*)[2] starts = [first.data, second.data]
    cdef Py_ssize_t is_second = i >= first.size
    return starts[is_second] + (i - is_second * first.size) * first.layout.width


cdef void copy_values(Population population, double* f, double* violations) noexcept:
    """Column by column, since loops over a row's few values would cost more than the copying."""
    cdef Layout layout = population.layout
    cdef Py_ssize_t n = population.size, m = layout.violation - layout.f, i, k
    cdef const double* rows = population.data
    for k in range(m):
        for i in range(n):
            f[i * m + k] = rows[i * layout.width + layout.f + k]
    for i in range(n):
        violations[i] = rows[i * layout.width + layout.violation]


cdef class Ranker:
    """`sizes` splits the columns into consecutive levels.

    Each front of a level is sorted again by the next level. Infeasible solutions follow the
    feasible ones in order of violation.
    """

    def __init__(self, sizes):
        if not len(sizes) or min(sizes) < 1:
            raise ValueError("every level needs an objective")
        self.starts = np.array([0, *accumulate(sizes)], np.intp)
        self.columns, self.depth, self.spread = sum(sizes), len(sizes), len(sizes)
        self.margins, self.slack = np.zeros(self.columns), np.zeros((self.columns, 2))
        self.sorter, self.front_sorter = Sorter(), FrontSorter()
        self.value_store, self.key_store, self.member_store = Buffer(), Buffer(), Buffer()
        self.end_store, self.work_store = Buffer(), Buffer()
        self.points, self.order = Buffer(), Buffer()

    def set_margins(self, margins):
        """From now on u dominates v only if u + margins does (BASC)."""
        margins = np.array(margins, dtype=float)
        if margins.shape != (self.columns,) or not (np.isfinite(margins) & (margins >= 0)).all():
            raise ValueError("there must be one finite, non-negative margin per objective")
        self.margins = margins

    def set_slack(self, amounts, shares):
        """From now on u dominates v only if, in one objective, it is better by more than the amount
        and by more than that share of its own magnitude."""
        slack = np.column_stack([amounts, shares]).astype(float)
        if slack.shape != (self.columns, 2) or not (np.isfinite(slack) & (slack >= 0)).all():
            raise ValueError("there must be a finite, non-negative amount and share per objective")
        self.slack = slack

    cdef int arrange(self, const double[:, :] f, const double[:] violation,
                     Py_ssize_t wanted) except -1:
        """Find the best sub-fronts, until they hold `wanted` solutions."""
        cdef Py_ssize_t n = f.shape[0], m = self.columns, i, k
        if f.shape[1] != m or (violation is not None and violation.shape[0] != n):
            raise ValueError(f"expected {m} objectives and one violation per solution")
        cdef double* excess = self.make_room(n)
        for i in range(n):
            for k in range(m):
                self.f[i * m + k] = f[i, k]
            excess[i] = violation[i] if violation is not None else 0
        return self.find_subfronts(wanted)

    cdef double* make_room(self, Py_ssize_t n) except NULL:
        self.size, self.subfronts = n, 0
        self.f = self.value_store.doubles(n * (self.columns + 1))
        self.keys = <double*>self.key_store.zeros(n * (self.depth + self.spread) * sizeof(double))
        self.members, self.ends = self.member_store.indices(n), self.end_store.indices(n)
        self.work_store.indices(3 * n * self.depth)
        return self.f + n * self.columns

    cdef int find_subfronts(self, Py_ssize_t wanted) except -1:
        cdef Py_ssize_t n = self.size, width = self.depth + self.spread, feasible = 0, infeasible, i
        cdef const double* excess = self.f + n * self.columns
        if not all_finite(<const char*>self.f, n * self.columns, sizeof(double)):
            raise ValueError("objective values must be finite")
        self.wanted = min(wanted, n)
        for i in range(n):
            self.members[feasible] = i
            feasible += excess[i] <= 0
        if feasible and self.wanted > 0:
            self.split(0, feasible, 0)
        self.presorted = (self.depth == 1 and feasible == n > 1 and self.wanted > 0
                          and self.front_sorter.column_orders != NULL)
        if feasible >= self.wanted:
            return 0

        infeasible = feasible
        for i in range(n):
            if not excess[i] <= 0:
                self.members[infeasible], infeasible = i, infeasible + 1
        self.sorter.sort(self.members + feasible, n - feasible, excess, 1)
        cdef double front = self.keys[self.members[feasible - 1] * width] + 1 if feasible else 0
        for i in range(feasible, n):
            self.keys[self.members[i] * width] = front
            if i + 1 == n or excess[self.members[i + 1]] != excess[self.members[i]]:
                self.ends[self.subfronts] = i + 1
                self.subfronts, front = self.subfronts + 1, front + 1
                if i + 1 >= self.wanted:
                    break
        return 0

    cdef int split(self, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t level) except -1:
        cdef Py_ssize_t n = stop - start, begin = 0, i, k
        if level == self.depth or n == 1:
            self.ends[self.subfronts] = stop
            self.subfronts += 1
            return 0
        cdef Py_ssize_t* members = self.members + start
        cdef Py_ssize_t* front = <Py_ssize_t*>self.work_store.data + 3 * self.size * level
        cdef Py_ssize_t* order = front + n
        cdef Py_ssize_t* ends = order + n
        cdef Py_ssize_t m = self.gather(members, n, level)
        cdef const double* margins = NULL
        cdef const Slack* slack = NULL
        for k in range(self.starts[level], self.starts[level] + m):
            if self.margins[k] > 0:
                margins = &self.margins[self.starts[level]]
            if self.slack[k, 0] > 0 or self.slack[k, 1] > 0:
                slack = <Slack*>&self.slack[self.starts[level], 0]
        cdef Py_ssize_t fronts = self.front_sorter.sort(<double*>self.points.data, n, m, margins,
                                                        slack, self.wanted - start, front)
        for i in range(n):
            self.keys[members[i] * (self.depth + self.spread) + level] = front[i]
        if fronts == 1:
            return self.split(start, stop, level + 1)
        group_by(front, n, fronts, order, ends)
        for i in range(n):
            order[i] = members[order[i]]
        memcpy(members, order, n * sizeof(Py_ssize_t))
        for k in range(fronts):
            if start + begin >= self.wanted:
                break
            self.split(start + begin, start + ends[k], level + 1)
            begin = ends[k]
        return 0

    cdef Py_ssize_t gather(self, const Py_ssize_t* members, Py_ssize_t n,
                           Py_ssize_t level) except -1:
        cdef Py_ssize_t first = self.starts[level], m = self.starts[level + 1] - first, i, k
        cdef double* points = self.points.doubles(n * m)
        if n == self.size and m == self.columns:  # all of f, still in its own order
            memcpy(points, self.f, n * m * sizeof(double))
            return m
        for k in range(m):
            for i in range(n):
                points[i * m + k] = self.f[members[i] * self.columns + first + k]
        return m

    cdef int crowd(self, const Py_ssize_t* members, Py_ssize_t n) except -1:
        cdef Py_ssize_t m = self.columns, width = self.depth + self.spread, count, level, i, k
        cdef Py_ssize_t* order = self.order.indices(n + 1)
        cdef const Py_ssize_t* known = self.front_sorter.column_orders
        # Where `split` left the first level's front numbers.
        cdef const Py_ssize_t* fronts = <Py_ssize_t*>self.work_store.data
        cdef Py_ssize_t front = <Py_ssize_t>self.keys[members[0] * width]
        cdef const double* values
        cdef double* key
        cdef double extent, before, here, after
        for level in range(self.depth):
            key = self.keys + self.depth + level
            for k in range(self.starts[level], self.starts[level + 1]):
                values = self.f + k
                if self.presorted and 8 * n > self.size:
                    count = 0
                    for i in known[k * self.size:(k + 1) * self.size]:
                        order[count] = i
                        count += fronts[i] == front
                else:
                    memcpy(order, members, n * sizeof(Py_ssize_t))
                    self.sorter.sort(order, n, values, m)
                extent = values[order[n - 1] * m] - values[order[0] * m]
                # A constant objective has no ends: it must leave the spreading to the others.
                if 0 < extent < INFINITY:
                    key[order[0] * width] = key[order[n - 1] * width] = -INFINITY
                    before, here = values[order[0] * m], values[order[1] * m]
                    for i in range(1, n - 1):
                        after = values[order[i + 1] * m]
                        key[order[i] * width] -= (after - before) / extent
                        before, here = here, after
        return 0

    def fronts(self, const double[:, :] f not None, const double[:] violation=None,
               Py_ssize_t wanted=PY_SSIZE_T_MAX):
        """Each row's sub-front, numbered from 0. All beyond those that hold the `wanted` best get
        one number."""
        cdef Py_ssize_t* out
        cdef Py_ssize_t subfront = 0, i
        self.arrange(f, violation, wanted)
        result = new_indices(f.shape[0], &out)
        for i in range(f.shape[0]):
            out[i] = self.subfronts
        for i in range(self.ends[self.subfronts - 1] if self.subfronts else 0):
            subfront += i == self.ends[subfront]
            out[self.members[i]] = subfront
        return result

    def cut(self, const double[:, :] f not None, const double[:] violation, Py_ssize_t count):
        """The rows of the sub-fronts before the one that reaches `count`, and the rows of it."""
        self.arrange(f, violation, count)
        cdef Py_ssize_t start = self.ends[self.subfronts - 2] if self.subfronts > 1 else 0
        cdef Py_ssize_t stop = self.ends[self.subfronts - 1] if self.subfronts else 0
        return copy_indices(self.members, start), copy_indices(self.members + start, stop - start)

    def select(self, const double[:, :] f not None, const double[:] violation, Py_ssize_t count,
               Rng rng not None):
        """The best `count` rows by front, then crowding, then chance; and their keys."""
        self.arrange(f, violation, count)
        keys = self.keys_of_best(rng)
        return copy_indices(self.members, self.wanted), keys

    def survivors(self, Population parents not None, Population children not None,
                  Py_ssize_t count, Rng rng not None):
        """What `select` chooses from parents + children, as a population; and its keys. It is
        quicker because it makes no arrays on the way."""
        cdef Layout layout = parents.layout
        cdef Py_ssize_t n = parents.size + children.size, m = self.columns, i
        check_layout(children, layout)
        if layout.violation - layout.f != m:
            raise ValueError(f"expected {m} objectives")
        cdef double* excess = self.make_room(n)
        copy_values(parents, self.f, excess)
        copy_values(children, self.f + parents.size * m, excess + parents.size)
        self.find_subfronts(count)
        keys = self.keys_of_best(rng)
        cdef Population chosen = new_population(layout, self.wanted)
        for i in range(self.wanted):
            memcpy(row(chosen, i), row_of_both(parents, children, self.members[i]),
                   layout.width * sizeof(double))
        return chosen, keys

    cdef object keys_of_best(self, Rng rng):
        cdef Py_ssize_t width = self.depth + self.spread, start = 0, n, s, i, k
        cdef double* keys
        for s in range(self.subfronts):
            n = self.ends[s] - start
            if n > 1:
                self.crowd(self.members + start, n)
            if self.ends[s] > self.wanted:
                shuffle(rng, self.members + start, n)
                self.sorter.sort_rows(self.members + start, n, self.keys + self.depth, width,
                                      self.spread)
            start = self.ends[s]
        result = new_matrix(self.wanted, width, &keys)
        for k in range(width):
            for i in range(self.wanted):
                keys[i * width + k] = self.keys[self.members[i] * width + k]
        return result
