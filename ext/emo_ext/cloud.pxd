cimport cython

from emo_ext.memory cimport Buffer


# The two least of some squared distances, and their places; -1 where there is none.
cdef struct Nearest:
    double first, second
    Py_ssize_t closest, runner_up


# Points whose distances are computed a row at a time, so that memory is linear in their number.
# Only a small cloud keeps a table of all pairs.
@cython.final
cdef class Cloud:
    cdef Py_ssize_t size, objectives
    cdef Buffer block_store, row_store, table_store
    cdef double* blocks
    # The last row asked for.
    cdef double* row
    cdef double* table

    # Fills `row` with squared distances, infinite to removed points, and returns the least.
    cdef double measure(self, const double* point) noexcept
    # Leaving out point `other_than`, unless that is -1.
    cdef Nearest two_nearest(self, const double* point, Py_ssize_t other_than) noexcept
    cdef void remove(self, Py_ssize_t i) noexcept
    # Call it with the cloud's own points if many of their rows will be asked for more than once.
    cdef int tabulate(self, const double* points) except -1
    # The row of member i, which lies at `point`: infinite for i itself. Valid until the next call.
    cdef const double* row_of(self, const double* point, Py_ssize_t i) noexcept
