"""The contest between evolution and the learning moves for the children."""
import numpy as np

cimport cython

from emo_ext.memory cimport Buffer
from emo_ext.rows cimport total

# How much a move's work counts against its gains.
cdef double THRIFT = 0.3
# What evolution is taken to gain, so that it has the turns when no move gains anything.
cdef double NEGLIGIBLE_RATE = 1e-12
# No child counts for more, so that one lucky hit does not decide.
cdef double LARGEST_GAIN = 0.001
# Each place is taken to have had so many more children without a gain, so that luck counts less.
cdef double PRIOR_USES = 2
# The least that a large turn leaves of what is remembered.
cdef double LEAST_DECAY = 0.1


@cython.final
cdef class Contest:
    """Place 0 stands for evolution, and the moves follow.

    The moves change `reach` of the variables, and get at most that share of the children. One whose
    turn would take more than `most_work` gets none.
    """
    cdef Py_ssize_t places
    cdef double reach, most_work
    # What each has lately gained, and with how many children.
    cdef double[::1] gains, uses
    # Its share of the children, how many it is owed, and how many its next turn has.
    cdef double[::1] shares, due, sizes
    cdef Buffer store

    def __init__(self, Py_ssize_t moves, double reach, double most_work):
        if moves < 1:
            raise ValueError("there must be a move")
        self.places, self.reach, self.most_work, self.store = 1 + moves, reach, most_work, Buffer()
        self.gains, self.uses, self.shares, self.due, self.sizes = np.zeros((5, self.places))

    @property
    def evolution_share(self):
        return self.shares[0]

    def drop_last(self):
        """The last move leaves the contest."""
        self.check(self.places - 1)
        self.places -= 1

    cdef int check(self, Py_ssize_t place) except -1:
        if not 0 < place < self.places:
            raise IndexError("there is no move in that place")
        return 0

    def credit(self, Py_ssize_t place, const double[::1] gains not None, double memory):
        """For children with these gains, which are remembered for about `memory` children."""
        cdef Py_ssize_t count = gains.shape[0], i
        cdef double decay = max(1 - count / memory, LEAST_DECAY)
        cdef double* counted = self.store.doubles(count)
        if place:
            self.check(place)
        for i in range(self.places):
            self.gains[i] *= decay
            self.uses[i] *= decay
        for i in range(count):
            counted[i] = min(gains[i], LARGEST_GAIN)
        self.gains[place] += total(counted, count)
        self.uses[place] += count

    def accrue(self, Py_ssize_t evolved):
        """Evolution has had so many children, and the moves are owed theirs in proportion."""
        cdef Py_ssize_t i
        for i in range(self.places):
            self.due[i] += self.shares[i] * evolved / self.shares[0]

    def next_turn(self):
        """The place and the size of the turn that is most overdue; or None if none is due."""
        cdef Py_ssize_t best = 0, i
        cdef double surplus, greatest = -1
        for i in range(1, self.places):
            surplus = self.due[i] - self.sizes[i]
            if surplus >= 0 and surplus > greatest:
                best, greatest = i, surplus
        return (best, <Py_ssize_t>self.sizes[best]) if best else None

    def pay(self, Py_ssize_t place, Py_ssize_t count):
        """That move has had a turn of so many children."""
        self.check(place)
        self.due[place] -= max(<double>count, self.sizes[place])

    def review(self, list floors not None, list sizes not None, list works not None,
               double affordable):
        """Share out the children anew.

        `floors` are the shares that the places get whatever they have gained. Each move's next turn
        has a size and takes some work, of which the run can afford so much for each child.
        """
        cdef Py_ssize_t n = self.places, i
        if not len(floors) - 1 == len(sizes) == len(works) == n - 1:
            raise ValueError("expected a floor for each place, and a size and a work for each move")
        cdef double* shares = &self.shares[0]
        cdef double* rates = self.store.doubles(3 * n)
        cdef double* prices = rates + n
        cdef double* costs = prices + n
        cdef double work, discount
        for i in range(n):
            shares[i] = floors[i]
        cdef double all_floors = max(total(shares, n), 1)
        for i in range(n):
            work = works[i - 1] if i else 0
            self.sizes[i] = sizes[i - 1] if i else 1
            prices[i] = work / self.sizes[i] / affordable
            discount = 0 if work > self.most_work else 1 / (1 + THRIFT * prices[i])
            rates[i] = self.gains[i] / (self.uses[i] + PRIOR_USES) * discount
            shares[i] = shares[i] / all_floors * discount
        rates[0] += NEGLIGIBLE_RATE

        # What the floors leave goes by the rates of gain.
        cdef double left = 1 - total(shares, n), all_rates = total(rates, n)
        for i in range(n):
            shares[i] += left * rates[i] / all_rates
            costs[i] = shares[i] * prices[i]
        # Evolution takes over what the run cannot afford.
        cdef double kept = self.reach / max(total(costs, n), 1)
        for i in range(1, n):
            shares[i] *= kept
        shares[0] = 1 - total(shares + 1, n - 1)
