"""Breeding by a mix of moves, in which those that have lately paid get more turns."""
import numpy as np

cimport cython
from libc.math cimport sqrt

from emo_ext.cascade.breeding cimport Breeder
from emo_ext.memory cimport Buffer
from emo_ext.population cimport Population
from emo_ext.rows cimport total

from emo_ext.cascade.breeding import NAMES

# The prior goes by these weights, and by 1 for each other move.
_WEIGHTS = {"cross": 3, "shift": 2, "nudge": 2, "stride": 2, "leap": 2, "redraw": 2}
# The share of turns that goes by the prior alone.
cdef double FIXED = 0.2
# A gain is remembered for about so many children.
cdef double MEMORY = 1000
# The mix is renewed after so many children.
cdef Py_ssize_t PERIOD = 50
# Each move is taken to have had so many more children without a gain, so that luck counts less.
cdef double PRIOR_USES = 5
# The least that a large generation leaves of what is remembered.
cdef double LEAST_DECAY = 0.1
# The share of mates that need not be near, and how many decades the size of a nudge spans.
cdef double DISTANT_MATES = 0.2
cdef double NUDGE_DECADES = 4


@cython.final
cdef class Moves:
    def __init__(self, Breeder breeder not None):
        self.breeder, self.work, self.move_store = breeder, Buffer(), Buffer()
        self.metric = np.empty(0)
        weights = np.array([_WEIGHTS.get(name, 1) for name in NAMES])
        self.prior = weights / weights.sum()
        self.gains, self.uses = np.zeros(len(NAMES)), np.zeros(len(NAMES))

    cdef int renew_mix(self) except -1:
        cdef Py_ssize_t kinds = self.prior.shape[0], k
        cdef double* earned = self.work.doubles(2 * kinds)
        cdef double* mix = earned + kinds
        for k in range(kinds):
            earned[k] = self.prior[k] * self.gains[k] / (self.uses[k] + PRIOR_USES)
        cdef double all_earned = total(earned, kinds), share
        for k in range(kinds):
            share = earned[k] / all_earned if all_earned else self.prior[k]
            mix[k] = FIXED * self.prior[k] + (1 - FIXED) * share
        self.breeder.set_shares(mix, foreign=DISTANT_MATES, decades=NUDGE_DECADES)
        return 0

    cpdef Population children(self, Population pool, const Py_ssize_t[::1] parents,
                              const double[::1] units):
        """A child of each of these rows. Mates are near in the objectives, by these units."""
        cdef Py_ssize_t k
        if pool is None or parents is None or units is None:
            raise TypeError("expected a pool, parents and units")
        if self.due <= 0:
            self.due = PERIOD
            self.renew_mix()
        self.due -= parents.shape[0]
        if self.metric.shape[0] != units.shape[0]:
            self.metric = np.empty(units.shape[0])
        for k in range(units.shape[0]):
            self.metric[k] = 1 / units[k]
        self.made_by = self.move_store.indices(parents.shape[0])
        return self.breeder.of_parents(pool, parents, self.metric, self.made_by)

    cdef int credit(self, const Py_ssize_t* places, double* gains, Py_ssize_t count) except -1:
        """Each generation has the same say, whatever it gained."""
        cdef Py_ssize_t kinds = self.prior.shape[0], i, k
        cdef double* new_gains = <double*>self.work.zeros(2 * kinds * sizeof(double))
        cdef double* new_uses = new_gains + kinds
        for i in range(count):
            gains[i] = sqrt(min(gains[i], 1))
            new_gains[self.made_by[places[i]]] += gains[i]
            new_uses[self.made_by[places[i]]] += 1
        cdef double decay = max(1 - count / MEMORY, LEAST_DECAY)
        cdef double mean_gain = max(total(gains, count) / count, 1e-100)
        for k in range(kinds):
            self.gains[k] = decay * self.gains[k] + new_gains[k] / mean_gain
            self.uses[k] = decay * self.uses[k] + new_uses[k]
        return 0
