"""The designs that work on one level, while paying for what they lack on the earlier ones."""
import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from emo_ext.cascade.level cimport Level
from emo_ext.cascade.thinning cimport Thinner
from emo_ext.memory cimport Buffer, new_matrix
from emo_ext.population cimport Population, check_layout, new_population, row
from emo_ext.rng cimport Rng, below, uniform
from emo_ext.selection.ranking cimport Ranker

# The weight of all objectives, which decides between designs that the level cannot tell apart.
cdef double TIE_BREAK = 1e-9
# The shares of parents from the gaps and the ends of the front, which regrow too slowly by chance.
cdef double ISOLATED = 0.3, EXTREME = 0.1


cdef inline const double* objectives(Population population, Py_ssize_t i) noexcept:
    return row(population, i) + population.layout.f


cdef inline double penalty(tuple levels, const double* f) noexcept:
    cdef double total = 0
    for level in levels:
        total += max((<Level>level).excess(f, &(<Level>level).weights[0]), 0)
    return total


@cython.final
cdef class Group:
    """It keeps up to `most` of its front, and fills up to `least` from the fronts behind. If it
    `judges` later groups, its whole front becomes the level's witnesses."""

    def __init__(self, Population members not None, Level level not None, earlier,
                 Py_ssize_t least, Py_ssize_t most, bint judges):
        self.members, self.level, self.earlier = members, level, tuple(earlier)
        self.least, self.most, self.leaders, self.judges = least, most, 0, judges
        for each in (level, *self.earlier):
            if (not isinstance(each, Level)
                    or each.start + each.size > members.layout.violation - members.layout.f):
                raise ValueError("a level belongs to another problem")
        if not (0 < least <= most and members.size):
            raise ValueError("a group needs members, and room for them")
        self.ranker, self.thinner = Ranker([level.size]), Thinner()
        self.violations = np.empty(0)
        self.candidates, self.work = Buffer(), Buffer()
        self.isolation, self.extremes = Buffer(), Buffer()

    cdef object scores(self, const double** f, Py_ssize_t n, const double[::1] scales,
                       double* penalties):
        """Counted from the least values, where a double has the most digits to spare."""
        cdef Py_ssize_t columns = scales.shape[0], m = self.level.size, i, k
        cdef double* low = penalties + n
        cdef double* factors = low + columns
        cdef double* scaled = factors + columns
        cdef double* out
        cdef double everything, own
        for k in range(columns):
            low[k], factors[k] = INFINITY, 1 / scales[k]
        for i in range(n):
            for k in range(columns):
                low[k] = min(low[k], f[i][k])
        result = new_matrix(n, m, &out)
        for i in range(n):
            everything = own = 0
            for k in range(columns):
                scaled[k] = min((f[i][k] - low[k]) * factors[k], 1e100)
                everything += scaled[k]
            for k in range(self.level.start, self.level.start + m):
                own += scaled[k]
            penalties[i] = penalty(self.earlier, f[i])
            own = self.level.tilt * own + TIE_BREAK * everything + penalties[i]
            for k in range(m):
                out[i * m + k] = scaled[self.level.start + k] + own
        return result

    def admit(self, Population children, const double[::1] scales not None, double evenness):
        cdef Population members = self.members
        check_layout(children, members.layout)
        cdef Py_ssize_t n = members.size + children.size, columns = scales.shape[0], i
        if columns != members.layout.violation - members.layout.f or not 0 <= evenness <= 1:
            raise ValueError("there must be a scale per objective, and an evenness in 0..1")
        for i in range(columns):
            if not 1e-250 <= scales[i] <= 1e200:
                raise ValueError("a scale is out of range")
        cdef const double** f = <const double**>self.candidates.reserve(n * sizeof(double*))
        cdef double* penalties = self.work.doubles(n + 3 * columns)
        for i in range(n):
            f[i] = (objectives(members, i) if i < members.size
                    else objectives(children, i - members.size))
        cdef double[:, ::1] scores = self.scores(f, n, scales, penalties)
        if self.violations.shape[0] < n:
            self.violations = np.empty(2 * n)
        for i in range(n):
            self.violations[i] = f[i][columns]
        self.ranker.arrange(scores, self.violations[:n], self.least)

        cdef Py_ssize_t* order = self.ranker.members
        cdef Py_ssize_t* ends = self.ranker.ends
        cdef Py_ssize_t last = self.ranker.subfronts - 1, start = ends[last - 1] if last else 0
        cdef Py_ssize_t kept = min(ends[last], self.least if last else self.most)
        self.tolerated = 0
        if self.judges:
            for i in range(ends[0]):
                self.level.add_to_front(f[order[i]])
                self.tolerated = max(self.tolerated, penalties[order[i]])
            self.level.renew()
        self.thinner.thin(&scores[0, 0], self.level.size, order + start, ends[last] - start,
                          kept - start, evenness)
        self.members, self.leaders = new_population(members.layout, kept), min(ends[0], kept)
        for i in range(kept):
            memcpy(row(self.members, i), f[order[i]] - members.layout.f,
                   members.layout.width * sizeof(double))
        self.survey(&scores[0, 0], order)

    cdef int survey(self, const double* scores, const Py_ssize_t* rows) except -1:
        """Note how isolated each leader is, as running sums, and the best one in each objective."""
        cdef Py_ssize_t m = self.level.size, n = self.leaders, i, k
        cdef float* nearest = self.thinner.threats(scores, m, rows, n, 1)
        cdef double* sums = self.isolation.doubles(n)
        cdef Py_ssize_t* best = self.extremes.indices(m)
        for i in range(n):
            sums[i] = (sums[i - 1] if i else 0) + min(nearest[i], 1e30)
        for k in range(m):
            best[k] = 0
            for i in range(n):
                if scores[rows[i] * m + k] < scores[rows[best[k]] * m + k]:
                    best[k] = i
        return 0

    cdef Py_ssize_t parent(self, Rng rng) noexcept:
        cdef double u = uniform(rng)
        cdef const double* sums = <double*>self.isolation.data
        cdef Py_ssize_t place = 0, span = self.leaders
        if u >= ISOLATED + EXTREME or not self.leaders:
            return below(rng, self.members.size)
        if u < EXTREME:
            return (<Py_ssize_t*>self.extremes.data)[below(rng, self.level.size)]
        u = uniform(rng) * sums[self.leaders - 1]
        while span > 1:
            place += (span // 2) * (sums[place + span // 2 - 1] < u)
            span -= span // 2
        return place

    def testify(self, Population children, Py_ssize_t start, Py_ssize_t stop):
        """Have the level remember those of the children start..stop that are new to it."""
        check_layout(children, self.members.layout)
        cdef Py_ssize_t columns = children.layout.violation - children.layout.f, i
        cdef const double* f
        for i in range(max(start, 0), min(stop, children.size)):
            f = objectives(children, i)
            if (f[columns] == 0 and self.level.excess(f, &self.level.factors[0]) < 0
                    and penalty(self.earlier, f) <= self.tolerated):
                self.level.remember(f)
