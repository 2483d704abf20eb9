"""Restarting a Mersenne Twister in a fraction of the time that seeding it takes."""
from libc.stdint cimport uint32_t, uint64_t, uintptr_t

from emo_ext.rng cimport scrambled

cdef enum:
    WORDS = 624

cdef uint64_t STEP = 0x9E3779B97F4A7C15ULL


cdef inline uint64_t key_of(uint64_t run, uint64_t evaluation) noexcept nogil:
    return scrambled(scrambled(run + STEP) + evaluation * STEP)


def seed_of(uint64_t run, uint64_t evaluation):
    """Below 2**31, which every language's generator takes."""
    return key_of(run, evaluation) >> 33


cdef class Twister:
    """The 624 words at one address and the position at another, both kept alive by `owner`.

    Twisters of different `stream`s draw unrelated numbers.
    """
    cdef object owner
    cdef uint32_t* words
    cdef int* position
    cdef uint32_t stream, first

    def __cinit__(self, owner, uintptr_t words, uintptr_t position, uint32_t stream):
        if not words or not position:
            raise ValueError("a twister needs addresses")
        self.owner, self.stream = owner, stream
        self.words, self.position = <uint32_t*>words, <int*>position

    cpdef bint used(self) noexcept:
        """Has anything drawn from it, or seeded it, since `restart`?"""
        return self.position[0] != WORDS or self.words[0] != self.first

    def restart(self, uint64_t run, uint64_t evaluation):
        cdef uint64_t count = scrambled(key_of(run, evaluation) + self.stream), pair
        cdef uint32_t* words = self.words
        cdef int i
        for i in range(0, WORDS, 2):
            count += STEP
            pair = scrambled(count)
            words[i], words[i + 1] = <uint32_t>pair, <uint32_t>(pair >> 32)
        self.position[0], self.first = WORDS, words[0]
