"""The paint factory (MOBCPP): makespan against the largest surplus."""
import numpy as np

cimport cython
from libc.math cimport rint
from libc.stdint cimport uint64_t

from emo_ext.bits cimport count_range
from emo_ext.memory cimport check_indices
from emo_ext.problems.binary cimport BitFunction
from emo_ext.selection.fronts cimport group_by

cdef double SLACK = 1e-9


@cython.final
cdef class Factory(BitFunction):
    """A *block* of bits stands for the batches of one recipe on one machine.

    Repair works on a copy, product by product and from the left: it adds batches until the order
    is met, then drops those that are not needed. Only products whose bits changed are redone.
    """
    cdef const double[::1] orders, batches, durations
    cdef const Py_ssize_t[::1] machines, starts, product_of_bit
    # Product p has the blocks by_product[ends[p]:ends[p + 1]].
    cdef Py_ssize_t[::1] by_product, ends, counts, added
    cdef double[::1] surpluses, loads
    cdef unsigned char[::1] changed

    def __init__(self, orders, products, machines, batches, durations, sizes):
        """All but `orders` have one entry per block."""
        BitFunction.__init__(self, sum(sizes))
        cdef const Py_ssize_t[::1] owners = np.array(products, np.intp)
        self.orders, self.machines = np.array(orders, float), np.array(machines, np.intp)
        self.batches, self.durations = np.array([batches, durations], float)
        self.starts = np.cumsum([0, *sizes], dtype=np.intp)
        self.product_of_bit = np.repeat(owners, sizes)
        self.loads = np.zeros(max(machines) + 1)
        check_indices(owners, len(orders))
        check_indices(self.machines, self.loads.shape[0])
        if not len(sizes) == len(machines) == len(batches):
            raise ValueError("needs a machine, a batch and a duration for each block")
        self.by_product, self.counts, self.added = np.zeros((3, len(sizes)), np.intp)
        self.ends = np.zeros(len(orders) + 1, np.intp)
        group_by(&owners[0], len(sizes), len(orders), &self.by_product[0], &self.ends[1])
        self.surpluses, self.changed = np.zeros(len(orders)), np.ones(len(orders), np.uint8)

    cdef void flipped(self, Py_ssize_t i) noexcept:
        self.changed[self.product_of_bit[i]] = True

    cdef void plan(self, Py_ssize_t product) noexcept:
        cdef double surplus = -self.orders[product]
        cdef Py_ssize_t block, size, i
        for i in range(self.ends[product], self.ends[product + 1]):
            block = self.by_product[i]
            self.counts[block] = count_range(&self.last[0], self.starts[block],
                                             self.starts[block + 1] - self.starts[block])
            surplus += self.counts[block] * self.batches[block]
        for i in range(self.ends[product], self.ends[product + 1]):
            block = self.by_product[i]
            size, self.added[block] = self.starts[block + 1] - self.starts[block], 0
            while surplus < -SLACK and self.counts[block] < size:
                self.counts[block] += 1
                self.added[block] += 1
                surplus += self.batches[block]
        for i in range(self.ends[product], self.ends[product + 1]):
            block = self.by_product[i]
            while self.counts[block] and surplus - self.batches[block] >= -SLACK:
                self.counts[block] -= 1
                self.added[block] -= 1
                surplus -= self.batches[block]
        # Summed afresh, so that one plan has one surplus however it was reached.
        surplus = -self.orders[product]
        for i in range(self.ends[product], self.ends[product + 1]):
            surplus += self.counts[self.by_product[i]] * self.batches[self.by_product[i]]
        self.surpluses[product], self.changed[product] = surplus, False

    cdef void score(self, const uint64_t* bits, double* f) noexcept:
        cdef double makespan = 0, surplus = 0
        cdef Py_ssize_t i
        self.catch_up(bits)
        for i in range(self.orders.shape[0]):
            if self.changed[i]:
                self.plan(i)
            surplus = max(surplus, self.surpluses[i])
        for i in range(self.loads.shape[0]):
            self.loads[i] = 0
        for i in range(self.counts.shape[0]):
            self.loads[self.machines[i]] += self.counts[i] * self.durations[i]
        for i in range(self.loads.shape[0]):
            makespan = max(makespan, self.loads[i])
        # Rounded, so that the order of summation cannot split one point into two.
        f[0], f[1] = rint(makespan * 1e9) / 1e9, rint(surplus * 1e9) / 1e9

    cdef void write_repair(self, double* x) noexcept:
        cdef Py_ssize_t block, change, i
        for block in range(self.counts.shape[0]):
            change = self.added[block]
            for i in range(self.starts[block], self.starts[block + 1]):
                if change and (x[i] == 0) == (change > 0):
                    x[i] = change > 0
                    change += -1 if change > 0 else 1
