"""The paint factory (MOBCPP): makespan against the largest surplus."""
import numpy as np

cimport cython
from libc.math cimport rint
from libc.stdint cimport uint64_t

from emo_ext.bits cimport count_range, lowest_bit
from emo_ext.memory cimport Buffer, check_indices
from emo_ext.problems.binary cimport BitFunction

cdef double SLACK = 1e-9


cdef struct Yield:
    double amount, order
    double* surplus


cdef struct Block:
    # Its bits, the batches that they stand for after repair, and how many of those repair added.
    Py_ssize_t start, size, count, added, machine
    double duration
    Yield* first
    Yield* stop


cdef inline void make(Block* block, double batches) noexcept:
    cdef Yield* each = block.first
    while each != block.stop:
        each.surplus[0] += batches * each.amount
        each += 1


cdef inline bint short_without(Block* block, double batches) noexcept:
    """Would an order that the block serves be unmet with so many of its batches less?"""
    cdef Yield* each = block.first
    while each != block.stop:
        if each.surplus[0] - batches * each.amount < -SLACK:
            return True
        each += 1
    return False


cdef inline void add_up(Block** blocks, Py_ssize_t n) noexcept:
    cdef Yield* each
    cdef Py_ssize_t i
    for i in range(n):
        each = blocks[i].first
        while each != blocks[i].stop:
            each.surplus[0] = -each.order
            each += 1
    for i in range(n):
        make(blocks[i], blocks[i].count)


cdef void repair_jointly(Block** blocks, Py_ssize_t n) noexcept:
    cdef Block* block
    add_up(blocks, n)
    for block in blocks[:n]:
        while block.count < block.size and short_without(block, 0):
            block.count, block.added = block.count + 1, block.added + 1
            make(block, 1)
    for block in blocks[:n]:
        while block.count and not short_without(block, 1):
            block.count, block.added = block.count - 1, block.added - 1
            make(block, -1)
    # Summed afresh, so that one plan has one surplus however it was reached.
    add_up(blocks, n)


cdef inline void repair_one_product(Block** blocks, Py_ssize_t n) noexcept:
    """The same, quicker with the one surplus in a register."""
    cdef Block* block
    cdef double surplus = -blocks[0].first.order
    for block in blocks[:n]:
        surplus += block.count * block.first.amount
    for block in blocks[:n]:
        while surplus < -SLACK and block.count < block.size:
            block.count, block.added = block.count + 1, block.added + 1
            surplus += block.first.amount
    for block in blocks[:n]:
        while block.count and surplus - block.first.amount >= -SLACK:
            block.count, block.added = block.count - 1, block.added - 1
            surplus -= block.first.amount
    surplus = -blocks[0].first.order
    for block in blocks[:n]:
        surplus += block.count * block.first.amount
    blocks[0].first.surplus[0] = surplus


@cython.final
cdef class Factory(BitFunction):
    """A *block* of bits stands for the batches of one recipe on one machine.

    A batch may yield several products, and those that are made together form a *group*. Repair
    works on a copy, group by group and from the left: it adds batches until the orders are met,
    then drops those that are not needed. Only groups whose bits changed are redone.
    """
    cdef Buffer block_store, yield_store, group_store
    cdef Block* blocks
    cdef Py_ssize_t block_count
    # Group g has the blocks by_group[ends[g]:ends[g + 1]].
    cdef Block** by_group
    cdef const Py_ssize_t[::1] group_of_bit, ends
    cdef double[::1] surpluses, loads
    cdef unsigned char[::1] changed

    def __init__(self, orders, groups, batches, machines, durations, sizes):
        """`orders` and `groups` have an entry per product, and the others one per block. A batch
        is a dict from products to amounts."""
        BitFunction.__init__(self, sum(sizes))
        cdef Py_ssize_t n = len(sizes), start = 0, i, product
        if not (n == len(machines) == len(batches) == len(durations) and all(batches)):
            raise ValueError("needs a machine, a batch and a duration for each block")
        self.loads = np.zeros(max(machines) + 1)
        self.surpluses, self.changed = np.zeros(len(orders)), np.ones(len(orders), np.uint8)
        products = np.array([each for batch in batches for each in batch], np.intp)
        check_indices(products, len(orders))
        check_indices(np.array(machines, np.intp), self.loads.shape[0])
        owners = np.array([groups[min(batch)] for batch in batches], np.intp)
        check_indices(owners, len(orders))
        self.group_of_bit = np.repeat(owners, sizes)
        self.ends = np.cumsum([0, *np.bincount(owners, minlength=len(orders))], dtype=np.intp)

        self.block_store, self.yield_store, self.group_store = Buffer(), Buffer(), Buffer()
        self.blocks, self.block_count = <Block*>self.block_store.zeros(n * sizeof(Block)), n
        self.by_group = <Block**>self.group_store.zeros(n * sizeof(Block*))
        cdef Yield* free = <Yield*>self.yield_store.zeros(len(products) * sizeof(Yield))
        for i in range(n):
            self.blocks[i] = Block(start, sizes[i], 0, 0, machines[i], durations[i], free, free)
            for product, amount in batches[i].items():
                free[0] = Yield(amount, orders[product], &self.surpluses[product])
                free += 1
            self.blocks[i].stop = free
            start += sizes[i]
        for i, place in enumerate(np.argsort(owners, kind="stable")):
            self.by_group[i] = self.blocks + <Py_ssize_t>place

    cdef void catch_up(self, const uint64_t* bits) noexcept:
        cdef uint64_t differing
        cdef Py_ssize_t w
        for w in range(self.words):
            differing, self.last[w] = bits[w] ^ self.last[w], bits[w]
            while differing:
                self.changed[self.group_of_bit[64 * w + lowest_bit(differing)]] = True
                differing &= differing - 1

    cdef void plan(self, Py_ssize_t group) noexcept:
        cdef Block** blocks = self.by_group + self.ends[group]
        cdef Block* block
        cdef Py_ssize_t n = self.ends[group + 1] - self.ends[group], i
        cdef bint joint = False
        for i in range(n):
            block = blocks[i]
            block.count, block.added = count_range(&self.last[0], block.start, block.size), 0
            joint |= block.stop - block.first > 1
        if joint:
            repair_jointly(blocks, n)
        elif n:
            repair_one_product(blocks, n)
        self.changed[group] = False

    cdef void score(self, const uint64_t* bits, double* f) noexcept:
        cdef double makespan = 0, surplus = 0
        cdef Py_ssize_t i
        self.catch_up(bits)
        for i in range(self.changed.shape[0]):
            if self.changed[i]:
                self.plan(i)
            # A group has the number of its first product, so this one's is planned by now.
            surplus = max(surplus, self.surpluses[i])
        for i in range(self.loads.shape[0]):
            self.loads[i] = 0
        for i in range(self.block_count):
            self.loads[self.blocks[i].machine] += self.blocks[i].count * self.blocks[i].duration
        for i in range(self.loads.shape[0]):
            makespan = max(makespan, self.loads[i])
        # Rounded, so that the order of summation cannot split one point into two.
        f[0], f[1] = rint(makespan * 1e9) / 1e9, rint(surplus * 1e9) / 1e9

    cdef void write_repair(self, double* x) noexcept:
        cdef Py_ssize_t block, change, i
        for block in range(self.block_count):
            change = self.blocks[block].added
            for i in range(self.blocks[block].start,
                           self.blocks[block].start + self.blocks[block].size):
                if change and (x[i] == 0) == (change > 0):
                    x[i] = change > 0
                    change += -1 if change > 0 else 1
