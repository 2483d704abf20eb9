"""MO-P3's pyramid (Przewozniczek, Dziurzanski, Zhao and Indrusiak)."""
import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from emo_ext.bits cimport flip_bit, intersect
from emo_ext.evaluator cimport Evaluator, spent
from emo_ext.linkage.tree cimport Linkage, TreeBuilder
from emo_ext.linkage.walker cimport Walker, splice
from emo_ext.memory cimport Buffer
from emo_ext.rng cimport Rng, below, shuffle


@cython.final
cdef class Level:
    cdef Linkage linkage
    cdef Buffer store
    # The bits in which some member has a 0 (row 0) or a 1 (row 1).
    cdef uint64_t[:, ::1] occurring
    cdef bint stale

    def __init__(self, Py_ssize_t length):
        self.linkage, self.store = Linkage(length), Buffer()
        self.occurring = np.zeros((2, self.linkage.words), np.uint64)

    cdef int add(self, const uint64_t* genotype) except -1:
        cdef Py_ssize_t words = self.linkage.words, start = self.linkage.members * words, w
        cdef uint64_t* members = <uint64_t*>self.store.reserve((start + words) * sizeof(uint64_t))
        for w in range(words):
            members[start + w] = genotype[w]
            self.occurring[0, w] |= ~genotype[w]
            self.occurring[1, w] |= genotype[w]
        self.linkage.add(genotype)
        self.stale = True
        return 0


@cython.final
cdef class Pyramid(Walker):
    """One climber at a time minimises its violation and then a weighted sum of the objectives."""
    cdef list levels
    cdef set stored
    cdef TreeBuilder builder
    cdef const double[::1] weights
    cdef uint64_t[::1] climber, trial, variable
    cdef Py_ssize_t[::1] positions, probed_at
    cdef double cost, violation

    def __init__(self, Evaluator evaluator, Rng rng):
        Walker.__init__(self, evaluator, rng)
        self.levels, self.stored, self.builder = [], set(), TreeBuilder(self.length, True)
        self.climber, self.trial, self.variable = np.zeros((3, self.words), np.uint64)
        self.positions = np.arange(self.length, dtype=np.intp)
        self.probed_at = np.zeros(self.length, np.intp)

    @property
    def height(self):
        return len(self.levels)

    cdef int try_step(self, const uint64_t* genotype) except -2:
        """-1, 0 or 1 as the genotype is better than, equal to or worse than the climber."""
        cdef double cost = 0, violation
        cdef Py_ssize_t k
        self.probe(genotype)
        violation = self.probed[self.objectives]
        if violation > self.violation or violation == INFINITY:
            return 1
        for k in range(self.objectives):
            cost += self.weights[k] * self.probed[k]
        if violation == self.violation and not cost < self.cost:
            return cost != self.cost
        self.cost, self.violation = cost, violation
        return -1

    def start(self, weights):
        """A random climber, taken to a local optimum by first-improvement hill climbing."""
        cdef uint64_t* climber = &self.climber[0]
        cdef Py_ssize_t improvements = 1, probed = 0, position, i
        if np.shape(weights) != (self.objectives,):
            raise ValueError("expected one weight per objective")
        self.weights, self.cost, self.violation = np.array(weights, float), INFINITY, INFINITY
        self.randomise(climber)
        self.try_step(climber)
        self.probed_at[:] = 0
        while probed < self.length and not spent(self.evaluator):
            shuffle(self.rng, &self.positions[0], self.length)
            for i in range(self.length):
                position = self.positions[i]
                # A bit is probed again only once another flip has been kept.
                if self.probed_at[position] == improvements:
                    continue
                flip_bit(climber, position)
                if self.try_step(climber) < 0:
                    improvements, probed = improvements + 1, 0
                else:
                    flip_bit(climber, position)
                self.probed_at[position], probed = improvements, probed + 1

    cdef int store(self, Py_ssize_t height) except -1:
        """Add the climber to a level, unless it is on any."""
        cdef bytes key = (<char*>&self.climber[0])[:self.words * sizeof(uint64_t)]
        if key not in self.stored:
            self.stored.add(key)
            if height == len(self.levels):
                self.levels.append(Level(self.length))
            (<Level>self.levels[height]).add(&self.climber[0])
        return 0

    cdef bint mix(self, Level level) except -1:
        """For each set of bits, try those of one member that differs there. Did it improve?"""
        cdef Linkage linkage = level.linkage
        cdef const uint64_t* members = <uint64_t*>level.store.data
        cdef uint64_t* climber = &self.climber[0]
        cdef uint64_t* trial = &self.trial[0]
        cdef const uint64_t* mask
        cdef Py_ssize_t words = self.words, i, w
        cdef bint improved = False, moved = True
        cdef int order
        if level.stale:
            self.builder.build(linkage, self.rng)
            level.stale = False
        for i in range(linkage.count):
            for w in range(words * moved):
                self.variable[w] = (climber[w] & level.occurring[0, w]) | (
                    ~climber[w] & level.occurring[1, w])
            mask, moved = &linkage.masks[linkage.order[i], 0], False
            if not intersect(mask, &self.variable[0], words):
                continue
            while not splice(climber, members + below(self.rng, linkage.members) * words, mask,
                             words, trial):
                pass
            order = self.try_step(trial)
            if order <= 0:
                memcpy(climber, trial, words * sizeof(uint64_t))
                improved, moved = improved or order < 0, True
        return improved

    def climb(self):
        """Store the climber, mix it with each level, and store it one higher when it improves."""
        cdef Py_ssize_t height = 0
        if self.weights is None or self.violation == INFINITY:
            return
        self.store(0)
        while height < len(self.levels) and not spent(self.evaluator):
            height += 1
            if self.mix(self.levels[height - 1]):
                self.store(height)
