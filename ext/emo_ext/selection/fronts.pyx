"""Non-dominated sorting.

All three methods visit dominators before the points they dominate. A point then belongs to the
first front in which nothing dominates it, and that front can be found by bisection.
"""
cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs, nextafter
from libc.stdint cimport int8_t, uint64_t
from libc.string cimport memset

from emo_ext.bits cimport intersect, set_bit, words_for
from emo_ext.memory cimport Buffer
from emo_ext.selection.ordering cimport Sorter, compare_rows, count_up
from emo_ext.simd cimport BLOCK, block_place, loops, new_blocks

# Above this size the bit matrix is slower than searching, and its memory is quadratic.
cdef Py_ssize_t MATRIX_LIMIT = 640


cdef void group_by(const Py_ssize_t* keys, Py_ssize_t n, Py_ssize_t limit, Py_ssize_t* order,
                   Py_ssize_t* ends) noexcept:
    cdef Py_ssize_t i, total = 0
    memset(ends, 0, limit * sizeof(Py_ssize_t))
    for i in range(n):
        ends[keys[i]] += 1
    for i in range(limit):
        ends[i], total = total, total + ends[i]
    for i in range(n):
        order[ends[keys[i]]] = i
        ends[keys[i]] += 1


cdef inline void put_shifted(double* place, const double* point, const double* margins,
                             Py_ssize_t m) noexcept:
    cdef Py_ssize_t k
    for k in range(m):
        place[k * BLOCK] = point[k] + margins[k] if margins else point[k]


cdef inline double least_beaten(double value, Slack slack) noexcept:
    """The slack forgives the rounding of decimals, so that 0.8 is within 0.1 of 0.7."""
    cdef double allowed = max(slack.amount, slack.share * fabs(value))
    if allowed > 0:
        allowed += 2 * DBL_EPSILON * (fabs(value) + allowed)
    return nextafter(value + allowed, INFINITY)


cdef void fit_sketches(const double* points, Py_ssize_t n, Py_ssize_t m, double* ranges) noexcept:
    """For each column, its least value and the factor that takes its range to 255."""
    cdef double low, high
    cdef Py_ssize_t i, k
    for k in range(m):
        low, high = INFINITY, -INFINITY
        for i in range(n):
            low, high = min(low, points[i * m + k]), max(high, points[i * m + k])
        ranges[2 * k], ranges[2 * k + 1] = low, 255 / max(high - low, 1e-300)


cdef inline int8_t sketched(double value, const double* fitted) noexcept:
    cdef double step = (value - fitted[0]) * fitted[1]
    return <int8_t>((<int>step if step < 255 else 255) - 128)


@cython.final
cdef class FrontSorter:
    def __cinit__(self):
        self.sorter = Sorter()
        self.blocks, self.bits, self.members = Buffer(), Buffer(), Buffer()
        self.order, self.links, self.tails = Buffer(), Buffer(), Buffer()
        self.sketches, self.ranges = Buffer(), Buffer()

    cdef Py_ssize_t sort(self, const double* points, Py_ssize_t n, Py_ssize_t m,
                         const double* margins, const Slack* slack, Py_ssize_t* front) except -1:
        if m <= 2 and margins == NULL and slack == NULL:
            return self.by_sweep(points, n, m, front)
        if slack:
            self.sort(points, n, m, NULL, NULL, front)
        elif n <= MATRIX_LIMIT:
            return self.by_matrix(points, n, m, margins, front)
        return self.by_search(points, n, m, margins, slack, front)

    cdef Py_ssize_t by_sweep(self, const double* points, Py_ssize_t n, Py_ssize_t m,
                             Py_ssize_t* front) except -1:
        """In lexicographic order, only the latest member of a front can dominate a point."""
        cdef Py_ssize_t* order = count_up(self.order.indices(n), n)
        cdef double* latest = self.tails.doubles(n)
        cdef Py_ssize_t fronts = 0, place = 0, span, i
        cdef const double* point
        self.sorter.sort_rows(order, n, points, m, m)
        for i in range(n):
            point = points + order[i] * m
            if i == 0 or compare_rows(point, points + order[i - 1] * m, m):
                place, span = 0, fronts + 1
                while span > 1:
                    place += (span // 2) * (latest[place + span // 2 - 1] <= point[m - 1])
                    span -= span // 2
                latest[place] = point[m - 1]
                fronts = max(fronts, place + 1)
            front[order[i]] = place
        return fronts

    cdef Py_ssize_t by_matrix(self, const double* points, Py_ssize_t n, Py_ssize_t m,
                              const double* margins, Py_ssize_t* front) except -1:
        """A dominator is covered by fewer points than its victim, and an equal point by as many.

        So the counts give the order of visits, and one compare per pair and column is enough.
        """
        cdef Py_ssize_t words = words_for(n), fronts = 0, start = 0, place, span, count, i
        cdef double* blocks = new_blocks(self.blocks, n, m)
        cdef uint64_t* covering = <uint64_t*>self.bits.reserve(n * words * sizeof(uint64_t))
        cdef uint64_t* members = <uint64_t*>self.members.zeros(n * words * sizeof(uint64_t))
        cdef Py_ssize_t* counts = self.links.indices(n)
        cdef Py_ssize_t* order = self.order.indices(n)
        cdef Py_ssize_t* ends = self.tails.indices(n + 1)
        for i in range(n):
            put_shifted(block_place(blocks, m, i), points + i * m, margins, m)
        loops.cover_matrix(blocks, points, n, m, margins != NULL, covering, counts)
        group_by(counts, n, n + 1, order, ends)
        while start < n:
            count = counts[order[start]]
            for i in range(start, ends[count]):
                place, span = 0, fronts + 1
                while span > 1:
                    place += (span // 2) * intersect(
                        covering + order[i] * words, members + (place + span // 2 - 1) * words,
                        words)
                    span -= span // 2
                front[order[i]] = place
            for i in range(start, ends[count]):
                set_bit(members + front[order[i]] * words, order[i])
                fronts = max(fronts, front[order[i]] + 1)
            start = ends[count]
        return fronts

    cdef Py_ssize_t by_search(self, const double* points, Py_ssize_t n, Py_ssize_t m,
                              const double* margins, const Slack* slack,
                              Py_ssize_t* front) except -1:
        """Lexicographic order; each front is a chain of blocks, so memory stays linear.

        With slack, a point is stored once per column, as the least point that it beats by that one.
        `front` must then hold the strict fronts: a point cannot fall behind its own.
        """
        cdef Py_ssize_t copies = m if slack else 1, column
        cdef Py_ssize_t* order = count_up(self.order.indices(n), n)
        cdef Py_ssize_t* previous = self.links.indices(n * copies)
        cdef Py_ssize_t* last = self.tails.indices(n)
        cdef Py_ssize_t* sizes = self.members.indices(n)
        cdef double* blocks = NULL
        cdef double* ranges = self.ranges.doubles(2 * m + m * BLOCK // 8)
        cdef int8_t* sketch = <int8_t*>(ranges + 2 * m)
        cdef int8_t* sketches = NULL
        cdef const double* point
        cdef Py_ssize_t fronts = 0, used = 0, place = 0, high, middle, start, i, k
        fit_sketches(points, n, m, ranges)
        self.sorter.sort_rows(order, n, points, m, m)
        for i in range(n):
            point = points + order[i] * m
            if i and compare_rows(point, points + order[i - 1] * m, m) == 0:
                front[order[i]] = place
                continue
            for k in range(m):
                memset(sketch + k * BLOCK, sketched(point[k], ranges + 2 * k), BLOCK)
            place, high = 0, min(fronts, front[order[i]]) if slack else fronts
            while place < high:
                middle = (place + high) // 2
                if loops.chain_dominates(blocks, sketches, previous, last[middle], m, point,
                                         sketch, slack == NULL):
                    place = middle + 1
                else:
                    high = middle
            front[order[i]] = place
            if place == fronts:
                last[place], sizes[place], fronts = -1, 0, fronts + 1
            # In one column a front's first point beats all that its later ones do.
            if slack != NULL and m == 1 and sizes[place] > 0 and slack[0].share <= 1:
                continue
            for column in range(copies):
                if sizes[place] % BLOCK == 0:
                    previous[used], last[place], used = last[place], used, used + 1
                    blocks = self.blocks.doubles(used * m * BLOCK)
                    sketches = <int8_t*>self.sketches.reserve(used * m * BLOCK)
                    for k in range(last[place] * m * BLOCK, used * m * BLOCK):
                        blocks[k], sketches[k] = NAN, 127
                start = last[place] * m * BLOCK + sizes[place] % BLOCK
                put_shifted(blocks + start, point, margins, m)
                if slack:
                    k = start + column * BLOCK
                    blocks[k] = max(blocks[k], least_beaten(point[column], slack[column]))
                for k in range(m):
                    sketches[start + k * BLOCK] = sketched(blocks[start + k * BLOCK],
                                                           ranges + 2 * k)
                sizes[place] += 1
        return fronts
