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
from emo_ext.selection.ranking cimport Ranker
from emo_ext.simd cimport BLOCK, block_place, loops, new_blocks
from emo_ext.variation.base cimport Variation


@cython.final
cdef class SteadyState:
    """Two objectives are exact. With more, a contribution is the number of samples that only that
    solution covers; a generation shares its samples, so what a solution covers can be kept."""
    cdef Evaluator evaluator
    cdef Variation variation
    cdef Rng rng
    cdef Ranker ranker
    cdef Population slots
    cdef Py_ssize_t size, objectives, samples, words, free, box_number
    cdef const double[:, :] f
    cdef const double[:] violation
    cdef Buffer store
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
        self.samples = samples if self.objectives > 2 else 0
        self.ranker, self.store = Ranker([self.objectives]), Buffer()
        self.blocks = new_blocks(self.store, self.samples, self.objectives)
        self.words = words_for(self.samples)
        self.low, self.high, self.point = np.zeros((3, self.objectives))
        self.covered = np.zeros((self.size + 1, self.words), np.uint64)
        self.tally = np.zeros((2, self.words), np.uint64)
        self.measured_in = np.zeros(self.size + 1, np.intp)

    @property
    def population(self):
        return self.slots[np.delete(np.arange(self.size + 1), self.free)]

    cdef Py_ssize_t least_exact(self, Py_ssize_t* front, Py_ssize_t n) except -1:
        cdef Py_ssize_t worst = front[0], i
        cdef double least = INFINITY, area
        self.ranker.sorter.sort(front, n, self.ranker.f, 2)
        for i in range(1, n - 1):
            area = (self.f[front[i + 1], 0] - self.f[front[i], 0]) * (
                self.f[front[i - 1], 1] - self.f[front[i], 1])
            if area < least:
                worst, least = front[i], area
        return worst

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

    cdef Py_ssize_t loser(self) except -1:
        cdef Ranker ranker = self.ranker
        ranker.arrange(self.f, self.violation, self.size + 1)
        cdef Py_ssize_t start = ranker.ends[ranker.subfronts - 2] if ranker.subfronts > 1 else 0
        cdef Py_ssize_t* front = ranker.members + start
        cdef Py_ssize_t n = self.size + 1 - start
        if n == 1 or self.objectives == 1 or self.violation[front[0]] > 0:
            return front[below(self.rng, n)]
        return self.least_estimated(front, n) if self.samples else self.least_exact(front, n)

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
