"""What the solvers on packed bits share: evaluating one genotype at a time."""
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from emo_ext.bits cimport pack, unpack, words_for
from emo_ext.evaluator cimport Evaluator
from emo_ext.population cimport check_layout, new_population, row
from emo_ext.rng cimport Rng, random_bits


cdef class Walker:
    def __init__(self, Evaluator evaluator not None, Rng rng not None):
        self.evaluator, self.rng = evaluator, rng
        self.length, self.words = evaluator.layout.f, words_for(evaluator.layout.f)
        self.objectives = evaluator.layout.violation - evaluator.layout.f
        self.scratch = new_population(evaluator.layout, 1)
        memset(self.scratch.data, 0, evaluator.layout.width * sizeof(double))
        self.probed = self.scratch.data + self.length
        self.fallback = new_population(evaluator.layout, 1)
        self.fallback.size = 0

    def start_from(self, Population starts):
        """They also stand as the result until something better is probed."""
        check_layout(starts, self.evaluator.layout)
        self.starts, self.started = starts, 0
        if starts.size:
            self.fallback = starts[starts.violation.argsort(kind="stable")[:1]]

    cdef int probe(self, const uint64_t* genotype) except -1:
        cdef Population fallback = self.fallback
        if not self.evaluator.evaluate_bits(genotype, self.scratch.data):
            self.probed[self.objectives] = INFINITY
        elif fallback.size == 0 or (
                self.probed[self.objectives] < fallback.data[fallback.layout.violation]):
            memcpy(fallback.data, self.scratch.data, fallback.layout.width * sizeof(double))
            unpack(genotype, self.length, fallback.data)
            fallback.size = 1
        return 0

    cdef void randomise(self, uint64_t* genotype) noexcept:
        cdef Py_ssize_t w
        if self.starts is not None and self.started < self.starts.size:
            pack(row(self.starts, self.started), self.length, genotype)
            self.started += 1
            return
        for w in range(self.words):
            genotype[w] = random_bits(self.rng) >> max(64 * (w + 1) - self.length, 0)
