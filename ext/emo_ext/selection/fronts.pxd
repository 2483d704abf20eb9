cimport cython
from libc.stdint cimport uint64_t

from emo_ext.memory cimport Buffer
from emo_ext.selection.ordering cimport Sorter


# The larger of an amount and a share of the better value's magnitude.
cdef struct Slack:
    double amount, share


@cython.final
cdef class FrontSorter:
    cdef Sorter sorter
    cdef Buffer blocks, bits, members, order, links, tails, sketches, scales
    cdef Buffer order_store, prefixes, work
    # The rows stably sorted by each column in turn, if the last call happened to need that.
    cdef Py_ssize_t* column_orders

    # Numbers the Pareto fronts of n finite rows from 0 and returns how many there are.
    # With `margins` (else NULL; none negative), u dominates v only if u + margins does.
    # With `slack` (else NULL; one per column), it must also be better by more than that in one.
    # If the first front has `enough` points, all others may be lumped into a second.
    cdef Py_ssize_t sort(self, const double* points, Py_ssize_t n, Py_ssize_t m,
                         const double* margins, const Slack* slack, Py_ssize_t enough,
                         Py_ssize_t* front) except -1
    # A row of matrix_words(n) for each point: the set of those that dominate it; and its size.
    cdef uint64_t* dominators(self, const double* points, Py_ssize_t n, Py_ssize_t m,
                              Py_ssize_t* counts) except NULL
    cdef Py_ssize_t first_of_three(self, const double* points, Py_ssize_t n,
                                   Py_ssize_t* front) except -1
    cdef Py_ssize_t by_sweep(self, const double* points, Py_ssize_t n, Py_ssize_t m,
                             Py_ssize_t* front) except -1
    cdef Py_ssize_t by_matrix(self, const double* points, Py_ssize_t n, Py_ssize_t m,
                              Py_ssize_t enough, Py_ssize_t* front) except -1
    cdef Py_ssize_t by_search(self, const double* points, Py_ssize_t n, Py_ssize_t m,
                              const double* margins, const Slack* slack, bint only_first,
                              Py_ssize_t* front) except -1

# Writes 0..n-1 to `order`, stably sorted by keys in 0..limit-1; ends[k] is where key k ends.
cdef void group_by(const Py_ssize_t* keys, Py_ssize_t n, Py_ssize_t limit, Py_ssize_t* order,
                   Py_ssize_t* ends) noexcept


cdef inline Py_ssize_t matrix_words(Py_ssize_t n) noexcept nogil:
    return (n + 255) // 256 * 4
