"""A k-d tree of named points, for finding those that dominate a point or that it dominates.

As in the ND-tree (Jaszkiewicz and Lust 2018), a node's bounding box rules out all below it. A leaf
is one block. Boxes never shrink; instead the tree is built anew once it has changed enough.
"""
cimport cython
from libc.math cimport INFINITY, NAN
from libc.stdint cimport uint64_t

from emo_ext.bits cimport lowest_bit
from emo_ext.memory cimport Buffer
from emo_ext.selection.ordering cimport Sorter, count_up, nowhere_above
from emo_ext.simd cimport BLOCK, block_place, loops, put_point


cdef inline void widen(double* box, const double* point, Py_ssize_t m) noexcept:
    cdef Py_ssize_t k
    for k in range(m):
        box[k], box[m + k] = min(box[k], point[k]), max(box[m + k], point[k])


@cython.final
cdef class BoxTree:
    def __init__(self, Py_ssize_t columns):
        self.columns, self.sorter = columns, Sorter()
        self.node_store, self.box_store, self.block_store = Buffer(), Buffer(), Buffer()
        self.name_store, self.home_store, self.stack_store = Buffer(), Buffer(), Buffer()
        self.found_store, self.point_store, self.order_store = Buffer(), Buffer(), Buffer()
        self.unit_store = Buffer()
        self.found = self.found_store.indices(BLOCK)
        self.regrow(0, 0, 0)

    cdef int add(self, Py_ssize_t name, const double* point) except -1:
        cdef Py_ssize_t m = self.columns, node = 0, first, place
        self.homes = self.home_store.indices(name + 1)
        if 2 * self.additions > self.size + BLOCK:
            self.regrow(0, 0, self.leaf_count * BLOCK)
        while True:
            widen(self.boxes + 2 * m * node, point, m)
            if self.nodes[node].leaf < 0:
                node = self.nodes[node].left + (
                    point[self.nodes[node].column] >= self.nodes[node].threshold)
                continue
            first = self.nodes[node].leaf * BLOCK
            for place in range(first, first + BLOCK):
                if self.names[place] < 0:
                    put_point(self.blocks, m, place, point)
                    self.names[place], self.homes[name] = name, place
                    self.size, self.additions = self.size + 1, self.additions + 1
                    return 0
            self.regrow(node, first, first + BLOCK)

    cdef void remove(self, Py_ssize_t name) noexcept:
        block_place(self.blocks, self.columns, self.homes[name])[0] = NAN
        self.names[self.homes[name]], self.size = -1, self.size - 1

    cdef void start_search(self) noexcept:
        (<Py_ssize_t*>self.stack_store.data)[0], self.waiting = 0, 1

    cdef Py_ssize_t next_found(self, const double* point, bint upwards) noexcept:
        cdef Py_ssize_t* stack = <Py_ssize_t*>self.stack_store.data
        cdef Py_ssize_t m = self.columns, waiting = self.waiting, count = 0, child, near, turn
        cdef const Node* node
        cdef uint64_t[2] sets
        cdef uint64_t word
        while waiting and not count:
            waiting -= 1
            node = self.nodes + stack[waiting]
            if node.leaf >= 0:
                loops.compare(self.blocks + node.leaf * m * BLOCK, BLOCK, m, point, sets, sets + 1)
                word = sets[upwards]
                while word:
                    self.found[count] = self.names[node.leaf * BLOCK + lowest_bit(word)]
                    count, word = count + 1, word & (word - 1)
                continue
            # The point's own side goes on top: a dominator is most likely there.
            near = point[node.column] >= node.threshold
            for turn in range(2):
                stack[waiting] = child = node.left + (near == turn)
                waiting += (nowhere_above(point, self.boxes + (2 * child + 1) * m, m) if upwards
                            else nowhere_above(self.boxes + 2 * child * m, point, m))
        self.waiting = waiting
        return count

    cdef Py_ssize_t new_nodes(self, Py_ssize_t count) except -1:
        self.node_count += count
        self.nodes = <Node*>self.node_store.reserve(self.node_count * sizeof(Node))
        self.boxes = self.box_store.doubles(self.node_count * 2 * self.columns)
        self.stack_store.indices(self.node_count + 1)
        return self.node_count - count

    cdef int regrow(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) except -1:
        """Builds a node anew from these places: those of its own leaf, or all for the root."""
        cdef Py_ssize_t m = self.columns, n = 0, place, k
        cdef double* points = self.point_store.doubles((stop - start) * (m + 1))
        for place in range(start, stop):
            if self.names[place] >= 0:
                for k in range(m):
                    points[n * (m + 1) + k] = block_place(self.blocks, m, place)[k * BLOCK]
                points[n * (m + 1) + m], n = self.names[place], n + 1
        if node == 0:
            self.node_count = self.leaf_count = self.additions = 0
            self.new_nodes(1)
        return self.build(node, count_up(self.order_store.indices(n), n), n,
                          start // BLOCK if node else -1)

    cdef int build(self, Py_ssize_t node, Py_ssize_t* order, Py_ssize_t n,
                   Py_ssize_t spare_leaf) except -1:
        """From rows of `point_store`, each a point and its name."""
        cdef Py_ssize_t m = self.columns, column = 0, leaf = spare_leaf, left, i, k
        cdef const double* points = <double*>self.point_store.data
        cdef double* box = self.boxes + 2 * m * node
        # Widths count in units of the root's, so that no objective's scale decides.
        cdef double* units = self.unit_store.doubles(m)
        for k in range(m):
            box[k], box[m + k] = INFINITY, -INFINITY
        for i in order[:n]:
            widen(box, points + i * (m + 1), m)
        if n >= BLOCK:
            for k in range(m):
                if node == 0:
                    units[k] = 1 / max(box[m + k] - box[k], 1e-300)
                if (box[m + k] - box[k]) * units[k] > (
                        box[m + column] - box[column]) * units[column]:
                    column = k
            self.sorter.sort(order, n, points + column, m + 1)
            left = self.new_nodes(2)
            self.nodes[node] = Node(-1, left, column, points[order[n // 2] * (m + 1) + column])
            self.build(left, order, n // 2, spare_leaf)
            return self.build(left + 1, order + n // 2, n - n // 2, -1)
        if leaf < 0:
            leaf, self.leaf_count = self.leaf_count, self.leaf_count + 1
            self.blocks = self.block_store.doubles(self.leaf_count * m * BLOCK)
            self.names = self.name_store.indices(self.leaf_count * BLOCK)
        self.nodes[node].leaf = leaf
        for i in range(leaf * m * BLOCK, (leaf + 1) * m * BLOCK):
            self.blocks[i] = NAN
        for i in range(BLOCK):
            k = <Py_ssize_t>points[order[i] * (m + 1) + m] if i < n else -1
            self.names[leaf * BLOCK + i] = k
            if i < n:
                put_point(self.blocks, m, leaf * BLOCK + i, points + order[i] * (m + 1))
                self.homes[k] = leaf * BLOCK + i
        return 0
