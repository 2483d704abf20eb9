"""SMS-EMOA's steady state: the least hypervolume contribution leaves (Emmerich et al. 2005)."""
import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from emo_ext.bits cimport count_bits, words_for
from emo_ext.evaluator cimport Evaluator, spent
from emo_ext.memory cimport Buffer
from emo_ext.population cimport Population, check_layout, new_population, row
from emo_ext.rng cimport Rng, below, uniform
from emo_ext.selection.ordering cimport count_up, nowhere_above
from emo_ext.selection.ranking cimport Ranker
from emo_ext.selection.volumes cimport Step, measure_volumes
from emo_ext.simd cimport BLOCK, block_place, loops, new_blocks
from emo_ext.variation.base cimport Variation


@cython.final
cdef class SteadyState:
    """Up to three objectives are exact. With more, a contribution is the number of samples that
    only that solution covers; a generation shares its samples, so what one covers can be kept."""
    cdef Evaluator evaluator
    cdef Variation variation
    cdef Rng rng
    cdef Ranker ranker
    cdef Population slots
    cdef Py_ssize_t size, objectives, samples, words, free, box_number
    # Are the survivors feasible, with none dominating another? Most steps then need no sort.
    cdef bint one_front
    cdef const double[:, :] f
    cdef const double[:] violation
    cdef Buffer store, step_store
    cdef double* blocks
    cdef double[::1] low, high, point
    # covered[slot] holds for the box numbered measured_in[slot].
    cdef uint64_t[:, ::1] covered, tally
    cdef Py_ssize_t[::1] measured_in

    def __init__(self, Evaluator evaluator not None, Population population,
                 Variation variation not None, Rng rng not None, Py_ssize_t samples):
        check_layout(population, evaluator.layout)
        if population.size < 2 or samples < 1 or variation.variables != population.layout.f:
            raise ValueError("expected two solutions, a sample and the problem's operators")
        self.evaluator, self.variation, self.rng = evaluator, variation, rng
        self.size = self.free = population.size
        self.slots = population + population[np.zeros(1, np.intp)]
        self.f, self.violation = self.slots.f, self.slots.violation
        self.objectives = self.f.shape[1]
        self.samples = samples if self.objectives > 3 else 0
        self.ranker, self.store, self.step_store = Ranker([self.objectives]), Buffer(), Buffer()
        self.blocks = new_blocks(self.store, self.samples, self.objectives)
        self.words = words_for(self.samples)
        self.low, self.high, self.point = np.zeros((3, self.objectives))
        self.covered = np.zeros((self.size + 1, self.words), np.uint64)
        self.tally = np.zeros((2, self.words), np.uint64)
        self.measured_in = np.zeros(self.size + 1, np.intp)

    @property
    def population(self):
        return self.slots[np.delete(np.arange(self.size + 1), self.free)]

    cdef Py_ssize_t least_area(self, Py_ssize_t* front, Py_ssize_t n) except -1:
        cdef Py_ssize_t worst = front[0], i
        cdef double least = INFINITY, area
        self.ranker.sorter.sort(front, n, self.ranker.f, 2)
        for i in range(1, n - 1):
            area = (self.f[front[i + 1], 0] - self.f[front[i], 0]) * (
                self.f[front[i - 1], 1] - self.f[front[i], 1])
            if area < least:
                worst, least = front[i], area
        return worst

    cdef Py_ssize_t least_volume(self, Py_ssize_t* front, Py_ssize_t n) except -1:
        cdef Step* steps = measure_volumes(self.ranker.f, front, n, self.ranker.sorter,
                                           self.step_store)
        cdef Py_ssize_t worst = 0, i
        cdef double least = INFINITY
        for i in range(n):
            if steps[i].volume < least:
                worst, least = i, steps[i].volume
        return front[worst]

    cdef void fit_box(self, const Py_ssize_t* front, Py_ssize_t n) noexcept:
        cdef double low, high
        cdef Py_ssize_t i, k
        for k in range(self.objectives):
            low, high = INFINITY, -INFINITY
            for i in range(n):
                low, high = min(low, self.f[front[i], k]), max(high, self.f[front[i], k])
            self.box_number += low != self.low[k] or high != self.high[k]
            self.low[k], self.high[k] = low, high

    cdef Py_ssize_t least_estimated(self, const Py_ssize_t* front, Py_ssize_t n) noexcept:
        cdef uint64_t* once = &self.tally[0, 0]
        cdef uint64_t* twice = &self.tally[1, 0]
        cdef const uint64_t* covered
        cdef Py_ssize_t words = self.words, least = self.samples + 1, worst = 0, count, i, k
        self.fit_box(front, n)
        for i in range(n):
            if self.measured_in[front[i]] != self.box_number:
                for k in range(self.objectives):
                    self.point[k] = (self.f[front[i], k] - self.low[k]) / max(
                        1.1 * (self.high[k] - self.low[k]), 1e-300)
                loops.compare(self.blocks, self.samples, self.objectives, &self.point[0], once,
                              &self.covered[front[i], 0])
                self.measured_in[front[i]] = self.box_number
        self.tally[:, :] = 0
        for i in range(n):
            covered = &self.covered[front[i], 0]
            for k in range(words):
                twice[k] |= once[k] & covered[k]
                once[k] |= covered[k]
        for i in range(n):
            count, covered = 0, &self.covered[front[i], 0]
            for k in range(words):
                if covered[k] & ~twice[k]:
                    count += count_bits(covered[k] & ~twice[k])
                    if count >= least:
                        break
            if count < least:
                worst, least = front[i], count
        return worst

    cdef Py_ssize_t last_front(self) except -1:
        """Leaves it at the end of the ranker's members, and returns its size."""
        cdef Ranker ranker = self.ranker
        cdef Py_ssize_t m = self.objectives, n = self.size + 1, above = 0, beneath = 0, i
        cdef const double* child = &self.f[self.free, 0]
        cdef bint at_most, at_least
        if self.one_front and self.violation[self.free] == 0:
            memcpy(ranker.f + self.free * m, child, m * sizeof(double))
            for i in range(n):
                at_most = nowhere_above(ranker.f + i * m, child, m)
                at_least = nowhere_above(child, ranker.f + i * m, m)
                above, beneath = above + (at_most > at_least), beneath + (at_least > at_most)
            if above:
                ranker.members[n - 1] = self.free
                return 1
            if not beneath:
                count_up(ranker.members, n)
                return n
        ranker.arrange(self.f, self.violation, n)
        self.one_front = ranker.ends[0] >= n - 1 and self.violation[ranker.members[0]] == 0
        return n - ranker.ends[ranker.subfronts - 2] if ranker.subfronts > 1 else n

    cdef Py_ssize_t loser(self) except -1:
        cdef Py_ssize_t n = self.last_front()
        cdef Py_ssize_t* front = self.ranker.members + self.size + 1 - n
        if n == 1 or self.objectives == 1 or self.violation[front[0]] > 0:
            return front[below(self.rng, n)]
        if self.samples:
            return self.least_estimated(front, n)
        return self.least_area(front, n) if self.objectives == 2 else self.least_volume(front, n)

    def generation(self):
        """As many steps as there are solutions, while the budget lasts."""
        cdef Population work = new_population(self.slots.layout, 2)
        cdef Py_ssize_t mother, father, i, k
        for i in range(self.samples):
            for k in range(self.objectives):
                block_place(self.blocks, self.objectives, i)[k * BLOCK] = uniform(self.rng)
        self.box_number += 1
        for _ in range(self.size):
            if spent(self.evaluator):
                break
            mother = below(self.rng, self.size)
            father = (mother + 1 + below(self.rng, self.size - 1)) % self.size
            self.variation.mate(self.rng, row(self.slots, mother + (mother >= self.free)),
                                row(self.slots, father + (father >= self.free)), row(work, 0),
                                row(work, 1), False)
            if self.evaluator.evaluate_row(work.data):
                memcpy(row(self.slots, self.free), work.data, work.layout.width * sizeof(double))
                self.measured_in[self.free] = 0
                self.free = self.loser()
