# Sets of small integers as arrays of 64-bit words.
from libc.stdint cimport uint64_t

cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll"(uint64_t word)
    int leading_zero_bits "__builtin_clzll"(uint64_t word)


cdef inline int bit_length(uint64_t word) noexcept nogil:
    return 64 - leading_zero_bits(word) if word else 0


cdef inline int count_bits(uint64_t word) noexcept nogil:
    """Without the POPCNT instruction, which a portable build may not assume."""
    word -= (word >> 1) & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL)
    return <int>((((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56)


cdef inline Py_ssize_t words_for(Py_ssize_t bits) noexcept nogil:
    return (bits + 63) >> 6


cdef inline bint has_bit(const uint64_t* words, Py_ssize_t i) noexcept nogil:
    return (words[i >> 6] >> (i & 63)) & 1


cdef inline void set_bit(uint64_t* words, Py_ssize_t i) noexcept nogil:
    words[i >> 6] |= (<uint64_t>1) << (i & 63)


cdef inline void clear_bit(uint64_t* words, Py_ssize_t i) noexcept nogil:
    words[i >> 6] &= ~((<uint64_t>1) << (i & 63))


cdef inline void flip_bit(uint64_t* words, Py_ssize_t i) noexcept nogil:
    words[i >> 6] ^= (<uint64_t>1) << (i & 63)


cdef inline Py_ssize_t count_range(const uint64_t* words, Py_ssize_t start,
                                   Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t total = 0, part
    while size > 0:
        part = min(size, 64 - (start & 63))
        total += count_bits(words[start >> 6] >> (start & 63) << (64 - part))
        start, size = start + part, size - part
    return total


cdef inline void pack(const double* x, Py_ssize_t size, uint64_t* words) noexcept nogil:
    cdef uint64_t word
    cdef Py_ssize_t i, w
    for w in range(words_for(size)):
        word = 0
        for i in range(min(size - 64 * w, 64)):
            word |= <uint64_t>(x[64 * w + i] > 0.5) << i
        words[w] = word


cdef inline void unpack(const uint64_t* words, Py_ssize_t size, double* x) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size):
        x[i] = has_bit(words, i)


cdef inline bint intersect(const uint64_t* a, const uint64_t* b, Py_ssize_t words) noexcept nogil:
    cdef uint64_t common = 0
    cdef Py_ssize_t w
    for w in range(words):
        common |= a[w] & b[w]
    return common != 0
