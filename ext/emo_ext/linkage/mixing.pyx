"""MO-GOMEA's gene-pool optimal mixing (Luong, La Poutre and Bosman)."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, floor, log10
from libc.stdint cimport uint64_t
from libc.string cimport memcmp, memcpy

from emo_ext.archive cimport DOMINATED, KNOWN, NEW, Archive, payload
from emo_ext.bits cimport count_bits, lowest_bit
from emo_ext.evaluator cimport Evaluator, spent
from emo_ext.linkage.clusters import balanced_clusters
from emo_ext.linkage.tree cimport Linkage, TreeBuilder
from emo_ext.linkage.walker cimport Walker, splice
from emo_ext.rng cimport Rng, below, shuffle
from emo_ext.simd cimport loops


@cython.final
cdef class Herd:
    """One population. A row of `scores` is the objectives and then the violation."""
    cdef uint64_t[:, ::1] genotypes
    cdef double[:, ::1] scores
    # Generations in a row that added nothing to the archive.
    cdef Py_ssize_t stalled

    def covers(self, Herd other not None):
        """Is each solution of the other dominated or equalled by one of these?"""
        cdef Py_ssize_t width = min(self.scores.shape[1], other.scores.shape[1]), i, j, k
        for i in range(other.scores.shape[0]):
            for j in range(self.scores.shape[0]):
                for k in range(width):
                    if self.scores[j, k] > other.scores[i, k]:
                        break
                else:
                    break
            else:
                return False
        return True


@cython.final
cdef class Mixer(Walker):
    """All populations share its archive. `mutation` is 0 for none; 1 flips each bit of a set with
    probability 1 / length, and 2 with 1 / the set's size."""
    cdef Archive archive
    cdef Linkage linkage
    cdef TreeBuilder builder
    cdef uint64_t[::1] trial, leader
    cdef int mutation
    cdef size_t genotype_bytes
    cdef bint added

    def __init__(self, Evaluator evaluator, Rng rng, int mutation):
        Walker.__init__(self, evaluator, rng)
        self.genotype_bytes, self.mutation = self.words * sizeof(uint64_t), mutation
        self.archive = Archive(self.objectives, 1, self.genotype_bytes)
        self.linkage, self.builder = Linkage(self.length), TreeBuilder(self.length, False)
        self.trial, self.leader = np.zeros((2, self.words), np.uint64)

    cdef inline Py_ssize_t isolation(self, const uint64_t* genotype, Py_ssize_t enough) noexcept:
        return loops.least_hamming(<uint64_t*>self.archive.payload_store.data, self.archive.slots,
                                   self.archive.size, self.archive.place, self.words, genotype,
                                   enough)

    cdef int assess(self, const uint64_t* genotype, bint diversify) except -1:
        """Evaluate and offer to the archive. Of two equals, it keeps the more isolated."""
        self.probe(genotype)
        if self.probed[self.objectives] > 0:
            return DOMINATED
        cdef int standing = self.archive.offer(self.probed)
        if standing == DOMINATED:
            return standing
        cdef uint64_t* held = <uint64_t*>payload(self.archive, self.archive.place)
        cdef Py_ssize_t apart
        if standing == KNOWN:
            if not diversify or memcmp(held, genotype, self.genotype_bytes) == 0:
                return standing
            apart = self.isolation(held, 0)
            if self.isolation(genotype, apart) <= apart:
                return standing
        memcpy(held, genotype, self.genotype_bytes)
        self.added |= standing == NEW
        return standing

    def new_herd(self, Py_ssize_t size):
        cdef Herd herd = Herd()
        cdef Py_ssize_t i
        herd.genotypes = np.zeros((size, self.words), np.uint64)
        herd.scores = np.zeros((size, self.objectives + 1))
        for i in range(size):
            self.randomise(&herd.genotypes[i, 0])
            self.assess(&herd.genotypes[i, 0], False)
            memcpy(&herd.scores[i, 0], self.probed, (self.objectives + 1) * sizeof(double))
        return herd

    cdef bint vary(self, const uint64_t* genotype, const uint64_t* donor,
                   const uint64_t* mask) noexcept:
        """Make the trial. Does it differ from the genotype?"""
        cdef uint64_t* trial = &self.trial[0]
        cdef bint changed = splice(genotype, donor, mask, self.words, trial)
        cdef Py_ssize_t odds = self.length if self.mutation == 1 else 0, w
        cdef uint64_t word
        if not self.mutation:
            return changed
        for w in range(self.words if self.mutation == 2 else 0):
            odds += count_bits(mask[w])
        for w in range(self.words):
            word = mask[w]
            while word:
                trial[w] ^= <uint64_t>(below(self.rng, odds) == 0) << lowest_bit(word)
                word &= word - 1
        return memcmp(trial, genotype, self.genotype_bytes) != 0

    cdef bint accepts(self, uint64_t* genotype, double* scores, Py_ssize_t extreme,
                      bint forced) except -1:
        """Evaluate the trial, and let it take the solution's place if it qualifies."""
        cdef int standing = self.assess(&self.trial[0], True)
        cdef const double* trial = self.probed
        cdef Py_ssize_t m = self.objectives, k
        cdef bint better = False, worse = False, accepted
        if trial[m] + scores[m] > 0:
            accepted = trial[m] < scores[m] or (not forced and trial[m] == scores[m] < INFINITY)
        elif extreme >= 0:
            accepted = trial[extreme] < scores[extreme] or (
                not forced and trial[extreme] == scores[extreme])
        else:
            for k in range(m):
                better |= trial[k] < scores[k]
                worse |= trial[k] > scores[k]
            if forced:
                accepted = (better and not worse) or standing == NEW
            else:
                accepted = not worse or standing != DOMINATED
        if accepted:
            memcpy(genotype, &self.trial[0], self.genotype_bytes)
            memcpy(scores, trial, (m + 1) * sizeof(double))
        return accepted

    cdef Py_ssize_t elite(self, Py_ssize_t extreme) noexcept:
        """The archive's best in the extreme objective, or a random member."""
        cdef const double* values = self.archive.points + extreme
        cdef Py_ssize_t best = 0, i
        if extreme < 0:
            return below(self.rng, self.archive.size)
        for i in range(self.archive.size):
            if values[i * self.objectives] < values[best * self.objectives]:
                best = i
        return best

    cdef int force(self, uint64_t* genotype, double* scores, Py_ssize_t extreme) except -1:
        """Mix with the archive until something is gained; else become one of its members."""
        cdef Linkage linkage = self.linkage
        cdef const uint64_t* donor = &self.leader[0]
        cdef Py_ssize_t i
        memcpy(&self.leader[0], payload(self.archive, self.elite(extreme)), self.genotype_bytes)
        shuffle(self.rng, &linkage.order[0], linkage.count)
        for i in range(linkage.count):
            if extreme < 0:
                donor = <uint64_t*>payload(self.archive, self.elite(extreme))
            if (self.vary(genotype, donor, &linkage.masks[linkage.order[i], 0])
                    and self.accepts(genotype, scores, extreme, True)):
                return 0
        i = self.elite(extreme)
        memcpy(genotype, payload(self.archive, i), self.genotype_bytes)
        memcpy(scores, self.archive.points + i * self.objectives, self.objectives * sizeof(double))
        scores[self.objectives] = 0
        return 0

    def generation(self, Herd herd not None, Py_ssize_t clusters):
        if herd.genotypes.shape[1] != self.words or herd.scores.shape[1] != self.objectives + 1:
            raise ValueError("the population belongs to another problem")
        cdef const uint64_t[:, ::1] parents = np.array(herd.genotypes)
        cdef const Py_ssize_t[:, ::1] members
        cdef const Py_ssize_t[::1] extremes, homes
        cdef Py_ssize_t n = parents.shape[0], cluster, donor, i, s
        members, extremes, homes = balanced_clusters(herd.scores[:, :self.objectives],
                                                     min(clusters, n), self.rng)
        cdef bint stuck = herd.stalled > 1 + floor(log10(n)), moved
        cdef Linkage linkage = self.linkage
        self.added = False
        for cluster in range(members.shape[0]):
            linkage.clear()
            for i in range(members.shape[1]):
                linkage.add(&parents[members[cluster, i], 0])
            self.builder.build(linkage, self.rng)
            for i in range(n):
                if homes[i] != cluster or spent(self.evaluator):
                    continue
                moved = False
                shuffle(self.rng, &linkage.order[0], linkage.count)
                for s in range(linkage.count):
                    donor = members[cluster, below(self.rng, members.shape[1])]
                    if self.vary(&herd.genotypes[i, 0], &parents[donor, 0],
                                 &linkage.masks[linkage.order[s], 0]):
                        moved |= self.accepts(&herd.genotypes[i, 0], &herd.scores[i, 0],
                                              extremes[cluster], False)
                if (stuck or not moved) and self.archive.size:
                    self.force(&herd.genotypes[i, 0], &herd.scores[i, 0], extremes[cluster])
        herd.stalled = 0 if self.added else herd.stalled + 1
