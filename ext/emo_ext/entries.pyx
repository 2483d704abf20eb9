"""The entries of an evaluation record, as bytes, and a table that finds them by their design.

An entry is a run of 64-bit words, little-endian like every supported machine: the evaluation's
number; the flags, with the text's length in the upper half; the design; the values; the text,
padded with zeros; and a checksum of all those.
"""
import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

cdef uint64_t START = 0x9E3779B97F4A7C15ULL
cdef Py_ssize_t MOST_TEXT = 4096


cdef inline uint64_t stirred(uint64_t state, uint64_t word) noexcept nogil:
    state = (state ^ word) * 0xBF58476D1CE4E5B9ULL
    state = (state ^ (state >> 32)) * 0x94D049BB133111EBULL
    return (state ^ (state >> 29)) + START


cdef inline uint64_t digest_of(const uint64_t* words, Py_ssize_t count) noexcept nogil:
    cdef uint64_t state = START
    cdef Py_ssize_t i
    for i in range(count):
        state = stirred(state, words[i])
    return state


cdef inline uint64_t word_of(double value) noexcept nogil:
    cdef uint64_t word
    value = 0 if value == 0 else value  # -0 is the same design as 0
    memcpy(&word, &value, 8)
    return word


def digests(const double[:, :] x not None):
    """A number below 2**63 for each design."""
    cdef uint64_t state
    cdef Py_ssize_t i, j
    found = []
    for i in range(x.shape[0]):
        state = START
        for j in range(x.shape[1]):
            state = stirred(state, word_of(x[i, j]))
        found.append(<int64_t>(state >> 1))
    return found


def packed(const double[:, :] x not None, numbers, rows, const double[:, :] values not None,
           uint64_t flags, dict texts not None, Lookup lookup=None, int64_t base=0):
    """Entry i has x[rows[i]], numbers[rows[i]], values[i] and perhaps the bytes texts[i].

    `lookup` learns each design's digest, with `base` plus the place of its entry's first word.
    """
    cdef Py_ssize_t d = x.shape[1], width = values.shape[1], length, size, place, i, j
    cdef bytes text
    size = 8 * values.shape[0] * (3 + d + width)
    for text in texts.values():
        size += min(len(text), MOST_TEXT) + 8
    cdef bytearray content = bytearray(size)
    cdef uint64_t* first = <uint64_t*><char*>content
    cdef uint64_t* entry = first
    for i in range(values.shape[0]):
        place, text = rows[i], texts.get(i, b"")
        if not 0 <= place < x.shape[0]:
            raise IndexError("there is no such design")
        length = min(len(text), MOST_TEXT)
        entry[0], entry[1] = numbers[place], flags | <uint64_t>length << 32
        for j in range(d):
            entry[2 + j] = word_of(x[place, j])
        for j in range(width):
            memcpy(entry + 2 + d + j, &values[i, j], 8)
        memcpy(entry + 2 + d + width, <const char*>text, length)
        size = 2 + d + width + (length + 7) // 8
        entry[size] = digest_of(entry, size)
        if lookup is not None:
            lookup.put(digest_of(entry + 2, d) >> 1, base + (entry - first))
        entry += size + 1
    if texts:
        del content[8 * (entry - first):]
    return content


def scanned(const uint64_t[::1] words not None, Py_ssize_t variables, Py_ssize_t width):
    """For each whole entry its first word's place and its design's digest; and where the last ends.
    Damage between entries is passed over."""
    if variables < 1 or width < 1:
        raise ValueError("an entry has a design and values")
    cdef Py_ssize_t fixed = 2 + variables + width, count = 0, at = 0, end = 0, size, length
    result = np.empty((2, words.shape[0] // (fixed + 1)), np.int64)
    cdef int64_t[:, ::1] found = result
    while at + fixed < words.shape[0]:
        length = words[at + 1] >> 32
        size = fixed + (length + 7) // 8
        if (length <= MOST_TEXT and at + size < words.shape[0]
                and words[at + size] == digest_of(&words[at], size)):
            found[0, count], found[1, count] = at, digest_of(&words[at + 2], variables) >> 1
            count += 1
            at = end = at + size + 1
        else:
            at += 1
    return result[0, :count], result[1, :count], end


@cython.final
cdef class Lookup:
    """A dict between numbers that are not negative, in a fifth of a dict's memory."""
    cdef int64_t[:, ::1] slots
    cdef Py_ssize_t size

    def __init__(self):
        self.slots = np.full((1024, 2), -1, np.int64)

    cdef Py_ssize_t slot_of(self, int64_t key) noexcept:
        cdef Py_ssize_t mask = self.slots.shape[0] - 1, slot = stirred(START, key) & mask
        while self.slots[slot, 0] != key and self.slots[slot, 0] >= 0:
            slot = (slot + 1) & mask
        return slot

    def get(self, int64_t key):
        """-1 if it is absent."""
        return self.slots[self.slot_of(key), 1] if key >= 0 else -1

    cpdef put(self, int64_t key, int64_t value):
        cdef int64_t[:, ::1] old
        cdef Py_ssize_t slot
        if key < 0:
            raise ValueError("a key cannot be negative")
        if 3 * self.size >= 2 * self.slots.shape[0]:
            old, self.size = self.slots, 0
            self.slots = np.full((2 * old.shape[0], 2), -1, np.int64)
            for slot in range(old.shape[0]):
                if old[slot, 0] >= 0:
                    self.put(old[slot, 0], old[slot, 1])
        slot = self.slot_of(key)
        self.size += self.slots[slot, 0] < 0
        self.slots[slot, 0], self.slots[slot, 1] = key, value

    def update(self, const int64_t[:] keys not None, const int64_t[:] values not None):
        cdef Py_ssize_t i
        for i in range(min(keys.shape[0], values.shape[0])):
            self.put(keys[i], values[i])
