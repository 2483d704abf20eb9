"""A growing neural gas that learns the shape of a front (as in Liu et al. 2020)."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, NAN, pow
from libc.stdint cimport uint64_t

from emo_ext.bits cimport clear_bit, lowest_bit, set_bit, words_for
from emo_ext.memory cimport Buffer, check_matrix
from emo_ext.rng cimport Rng, uniform
from emo_ext.simd cimport BLOCK, block_place, blocks_for, loops, new_blocks

cdef double WINNER_STEP = 0.2, NEIGHBOUR_STEP = 0.01, ERROR_DECAY = 0.9


@cython.final
cdef class NeuralGas:
    """Nodes live in slots; an empty slot lies at NaN, where no search finds it.

    Lives and errors run down with a clock, so a signal touches only the nodes near it.
    """
    cdef readonly Py_ssize_t size
    cdef Py_ssize_t capacity, objectives, words, oldest_edge, period, clock, next_death
    cdef Buffer store
    cdef double* blocks
    cdef double[::1] errors, distances
    # birth is -1 in an empty slot. errors[i] is as of the time error_times[i].
    cdef Py_ssize_t[::1] birth, death, error_times, around
    cdef uint64_t[:, ::1] linked
    cdef int[:, ::1] ages

    def __init__(self, Py_ssize_t objectives, Py_ssize_t population):
        if objectives < 1 or population < 2:
            raise ValueError("a gas needs an objective and room for two nodes")
        self.capacity, self.objectives, self.words = population, objectives, words_for(population)
        self.oldest_edge = population
        self.period = population // 5 if population % 5 == 0 else population
        self.store = Buffer()
        self.blocks = new_blocks(self.store, population, objectives)
        self.errors, self.distances = np.zeros((2, blocks_for(population) * BLOCK))
        self.birth, self.death, self.error_times, self.around = np.zeros((4, population), np.intp)
        self.linked = np.zeros((population, self.words), np.uint64)
        self.ages = np.zeros((population, population), np.intc)
        self.clear()

    cdef inline double* at(self, Py_ssize_t node, Py_ssize_t k) noexcept:
        return block_place(self.blocks, self.objectives, node) + k * BLOCK

    cdef void clear(self) noexcept:
        cdef Py_ssize_t node
        for node in range(self.capacity):
            self.remove(node)
        self.size = 0

    cdef Py_ssize_t list_neighbours(self, Py_ssize_t node) noexcept:
        cdef Py_ssize_t count = 0, w
        cdef uint64_t word
        for w in range(self.words):
            word = self.linked[node, w]
            while word:
                self.around[count], count = 64 * w + lowest_bit(word), count + 1
                word &= word - 1
        return count

    cdef void link(self, Py_ssize_t a, Py_ssize_t b) noexcept:
        set_bit(&self.linked[a, 0], b)
        set_bit(&self.linked[b, 0], a)
        self.ages[min(a, b), max(a, b)] = 0

    cdef void unlink(self, Py_ssize_t a, Py_ssize_t b) noexcept:
        clear_bit(&self.linked[a, 0], b)
        clear_bit(&self.linked[b, 0], a)

    cdef Py_ssize_t add(self, Py_ssize_t life, double error) noexcept:
        cdef Py_ssize_t node = 0
        while self.birth[node] >= 0:
            node += 1
        self.birth[node], self.death[node] = self.clock, self.clock + life
        self.errors[node], self.error_times[node] = error, self.clock
        self.size, self.next_death = self.size + 1, min(self.next_death, self.death[node])
        return node

    cdef void remove(self, Py_ssize_t node) noexcept:
        cdef Py_ssize_t i
        for i in range(self.list_neighbours(node)):
            self.unlink(node, self.around[i])
        for i in range(self.objectives):
            self.at(node, i)[0] = NAN
        self.birth[node], self.size = -1, self.size - 1

    cdef double error(self, Py_ssize_t node) noexcept:
        self.errors[node] *= pow(ERROR_DECAY, self.clock - self.error_times[node])
        self.error_times[node] = self.clock
        return self.errors[node]

    cdef Py_ssize_t nearest(self, const double* signal) noexcept:
        cdef double* distances = &self.distances[0]
        cdef Py_ssize_t node
        for node in range(self.distances.shape[0]):
            distances[node] = INFINITY
        cdef double least = loops.lower_distances(self.blocks, self.capacity, self.objectives,
                                                  signal, distances)
        node = 0
        while distances[node] != least:
            node += 1
        return node

    cdef void move(self, Py_ssize_t node, const double* signal, double share) noexcept:
        cdef double* position = self.at(node, 0)
        cdef Py_ssize_t k
        for k in range(self.objectives):
            position[k * BLOCK] += share * (signal[k] - position[k * BLOCK])

    cdef void present(self, const double* signal, Py_ssize_t life) noexcept:
        cdef Py_ssize_t winner = self.nearest(signal), second = winner, node, i
        cdef double least = INFINITY
        self.clock += 1
        self.errors[winner] = self.error(winner) + self.distances[winner]
        self.distances[winner] = INFINITY
        for node in range(self.capacity):
            if self.distances[node] < least:
                least, second = self.distances[node], node
        self.death[winner] = self.clock + life
        self.death[second] += 1
        self.next_death = min(self.next_death, self.death[winner])
        self.move(winner, signal, WINNER_STEP)
        for i in range(self.list_neighbours(winner)):
            node = self.around[i]
            self.move(node, signal, NEIGHBOUR_STEP)
            self.ages[min(winner, node), max(winner, node)] += 1
            if self.ages[min(winner, node), max(winner, node)] > self.oldest_edge:
                self.unlink(winner, node)
        self.link(winner, second)
        if self.clock >= self.next_death:
            self.next_death = self.clock + life
            for node in range(self.capacity):
                if self.birth[node] >= 0 and self.death[node] <= self.clock and self.size > 2:
                    self.remove(node)
                if self.birth[node] >= 0:
                    self.next_death = min(self.next_death, self.death[node])

    cdef void grow(self, Py_ssize_t life) noexcept:
        """Put a node between the one with the largest error and its worst neighbour."""
        cdef Py_ssize_t worst = -1, partner = -1, node, i
        cdef double largest = 0
        for node in range(self.capacity):
            if self.birth[node] >= 0:
                self.error(node)
                if worst < 0 or self.errors[node] > self.errors[worst]:
                    worst = node
        for i in range(self.list_neighbours(worst)):
            if self.errors[self.around[i]] > largest:
                partner, largest = self.around[i], self.errors[self.around[i]]
        for node in range(self.capacity if partner < 0 else 0):
            if self.birth[node] >= 0 and node != worst and (
                    partner < 0 or self.birth[node] < self.birth[partner]):
                partner = node
        self.errors[worst] /= 2
        self.errors[partner] /= 2
        node = self.add(life, self.errors[worst])
        for i in range(self.objectives):
            self.at(node, i)[0] = (self.at(worst, i)[0] + self.at(partner, i)[0]) / 2
        self.unlink(worst, partner)
        self.link(worst, node)
        self.link(partner, node)

    cdef int check(self, const double[:, ::1] signals) except -1:
        check_matrix(signals, self.objectives)
        if signals.shape[0] and np.abs(signals).max() > 1e6:
            raise ValueError("signals must be scaled to the unit cube")
        return 0

    def train(self, const double[:, ::1] signals not None, Py_ssize_t limit, Rng rng not None):
        """Present each signal once, in random order, growing up to `limit` nodes."""
        cdef Py_ssize_t life = 2 * signals.shape[0], node, i, k
        cdef const Py_ssize_t[::1] order = rng.permutation(signals.shape[0])
        self.check(signals)
        if signals.shape[0] < 2:
            return
        if self.size <= 2:
            self.clear()
            for _ in range(2):
                node = self.add(life, 0)
                for k in range(self.objectives):
                    self.at(node, k)[0] = uniform(rng)
        for i in range(signals.shape[0]):
            self.present(&signals[order[i], 0], life)
            if (i + 1) % self.period == 0 and self.size < min(limit, self.capacity):
                self.grow(life)

    def graph(self):
        """The nodes, and each edge once as a pair of their rows."""
        cdef const Py_ssize_t[::1] rows = np.cumsum(np.asarray(self.birth) >= 0, dtype=np.intp) - 1
        cdef double[:, ::1] nodes = np.empty((self.size, self.objectives))
        cdef Py_ssize_t count = int(np.bitwise_count(self.linked).sum()) // 2, node, i
        cdef Py_ssize_t[:, ::1] edges = np.empty((count, 2), np.intp)
        for node in range(self.capacity):
            for i in range(self.objectives if self.birth[node] >= 0 else 0):
                nodes[rows[node], i] = self.at(node, i)[0]
            for i in range(self.list_neighbours(node)):
                if self.around[i] > node:
                    count -= 1
                    edges[count, 0], edges[count, 1] = rows[node], rows[self.around[i]]
        return np.asarray(nodes), np.asarray(edges)

    def stretched(self, const double[:, ::1] signals not None):
        """`graph`, with each connected part stretched to the bounding box of its signals."""
        self.check(signals)
        found, pairs = self.graph()
        cdef double[:, ::1] nodes = found
        cdef const Py_ssize_t[:, ::1] edges = pairs
        cdef const Py_ssize_t[::1] rows = np.cumsum(np.asarray(self.birth) >= 0, dtype=np.intp) - 1
        cdef Py_ssize_t[::1] parts = np.arange(self.size, dtype=np.intp)
        # Row 0 of each concerns a part's nodes, and row 1 its signals.
        cdef Py_ssize_t[:, ::1] counts = np.zeros((2, self.size), np.intp)
        cdef double[:, :, ::1] low = np.full((2, self.size, self.objectives), INFINITY)
        cdef double[:, :, ::1] high = np.negative(low)
        cdef const double* point
        cdef Py_ssize_t part, kind, i, k
        for i in range(edges.shape[0]):
            part = root(parts, edges[i, 1])
            parts[root(parts, edges[i, 0])] = part
        for kind in range(2 if self.size else 0):
            for i in range(signals.shape[0] if kind else self.size):
                point = &signals[i, 0] if kind else &nodes[i, 0]
                part = root(parts, rows[self.nearest(point)] if kind else i)
                counts[kind, part] += 1
                for k in range(self.objectives):
                    low[kind, part, k] = min(low[kind, part, k], point[k])
                    high[kind, part, k] = max(high[kind, part, k], point[k])
        for i in range(self.size):
            part = root(parts, i)
            for k in range(self.objectives if counts[1, part] > 1 else 0):
                if high[0, part, k] > low[0, part, k]:
                    nodes[i, k] = low[1, part, k] + (high[1, part, k] - low[1, part, k]) * (
                        (nodes[i, k] - low[0, part, k]) / (high[0, part, k] - low[0, part, k]))
        return found, pairs


cdef Py_ssize_t root(Py_ssize_t[::1] parts, Py_ssize_t i) noexcept:
    while parts[i] != i:
        parts[i] = parts[parts[i]]
        i = parts[i]
    return i
