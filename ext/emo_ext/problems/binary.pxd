from libc.stdint cimport uint64_t

from emo_ext.function cimport Function


# Works on packed bits, and may keep sums for the genotype that it saw last.
cdef class BitFunction(Function):
    cdef Py_ssize_t words
    cdef uint64_t[::1] last, packed

    # Bring the sums up to date: bit i has changed, and `last` already shows it.
    cdef void flipped(self, Py_ssize_t i) noexcept
    cdef void catch_up(self, const uint64_t* bits) noexcept
    cdef void score(self, const uint64_t* bits, double* f) noexcept
    # Right after `score`: turn x into the solution that was really scored.
    cdef void write_repair(self, double* x) noexcept
