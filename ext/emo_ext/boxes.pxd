cimport cython

from emo_ext.memory cimport Buffer
from emo_ext.selection.ordering cimport Sorter


cdef struct Node:
    # A leaf's block, or -1. The children of other nodes are `left` and the node after it.
    Py_ssize_t leaf, left, column
    double threshold


@cython.final
cdef class BoxTree:
    cdef Py_ssize_t columns, size, additions, node_count, leaf_count
    cdef Buffer node_store, box_store, block_store, name_store, home_store
    cdef Buffer stack_store, found_store, point_store, order_store, unit_store
    cdef Sorter sorter
    cdef Node* nodes
    # For each node, the least and then the greatest values of the points that were put below it.
    cdef double* boxes
    cdef double* blocks
    # Whose point is in each place of the blocks, or -1; and the place of each name's point.
    cdef Py_ssize_t* names
    cdef Py_ssize_t* homes
    # The state of a search, and what `next_found` last found.
    cdef Py_ssize_t waiting
    cdef Py_ssize_t* found

    cdef int add(self, Py_ssize_t name, const double* point) except -1
    cdef void remove(self, Py_ssize_t name) noexcept
    # A search for the points that are nowhere above `point` or, if `upwards`, nowhere below it.
    # Each call lists some in `found` and returns their number: 0 at the end.
    cdef void start_search(self) noexcept
    cdef Py_ssize_t next_found(self, const double* point, bint upwards) noexcept

    cdef Py_ssize_t new_nodes(self, Py_ssize_t count) except -1
    cdef int regrow(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) except -1
    cdef int build(self, Py_ssize_t node, Py_ssize_t* order, Py_ssize_t n,
                   Py_ssize_t spare_leaf) except -1
