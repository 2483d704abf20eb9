cimport cython
from libc.stdint cimport int64_t, uint64_t

cdef extern from * nogil:
    """
    #define emo_high_product(a, b) ((uint64_t)(((__uint128_t)(a) * (b)) >> 64))
    """
    uint64_t high_product "emo_high_product"(uint64_t a, uint64_t b)


@cython.final
cdef class Rng:
    # Not uint64_t, which an array of indices may alias: each store to one would reload these.
    cdef unsigned long long s0, s1, s2, s3


cdef inline uint64_t random_bits(Rng rng) noexcept nogil:
    """xoshiro256++ (Blackman and Vigna 2021)."""
    cdef uint64_t total = rng.s0 + rng.s3, shifted = rng.s1 << 17
    cdef uint64_t result = ((total << 23) | (total >> 41)) + rng.s0
    rng.s2 ^= rng.s0
    rng.s3 ^= rng.s1
    rng.s1 ^= rng.s2
    rng.s0 ^= rng.s3
    rng.s2 ^= shifted
    rng.s3 = (rng.s3 << 45) | (rng.s3 >> 19)
    return result


cdef inline double uniform(Rng rng) noexcept nogil:
    """In [0, 1)."""
    return <int64_t>(random_bits(rng) >> 11) * (1.0 / 9007199254740992.0)


cdef inline Py_ssize_t below(Rng rng, Py_ssize_t limit) noexcept nogil:
    """In 0..limit-1. The bias, limit / 2^64, is not worth a rejection loop."""
    return <Py_ssize_t>high_product(random_bits(rng), <uint64_t>limit)


cdef inline void shuffle(Rng rng, Py_ssize_t* items, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i, j
    for i in range(count - 1, 0, -1):
        j = below(rng, i + 1)
        items[i], items[j] = items[j], items[i]


# SplitMix64's last step, after which neighbouring numbers look unrelated.
cdef inline uint64_t scrambled(uint64_t z) noexcept nogil:
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)
