cimport cython

from emo_ext.boxes cimport BoxTree
from emo_ext.memory cimport Buffer

cdef enum Standing:
    DOMINATED
    KNOWN
    NEW


@cython.final
cdef class Archive:
    cdef readonly Py_ssize_t size
    # The member that the last offer added or found equal.
    cdef Py_ssize_t place
    cdef Py_ssize_t groups, depth, width, payload_bytes, capacity
    cdef Buffer point_store, slot_store, payload_store, place_store, beaten_store
    # Member i has the objectives at points + i * width. With two objectives they are in
    # ascending order of the first. Payloads stay put; slots[size:] are the free ones.
    cdef double* points
    cdef Py_ssize_t* slots
    # With any other number of objectives: the leading digits by slot, and each slot's member.
    cdef BoxTree tree
    cdef Py_ssize_t* places
    cdef double[::1] leading

    # Returns a Standing. After NEW, the caller fills payload(archive, archive.place).
    cdef int offer(self, const double* f) except -1
    cdef int offer_sorted(self, const double* f) noexcept
    cdef int offer_unsorted(self, const double* f) except -1
    cdef int relation(self, const double* f, Py_ssize_t i) noexcept
    cdef int grow(self) except -1


cdef inline void* payload(Archive archive, Py_ssize_t i) noexcept nogil:
    return <char*>archive.payload_store.data + archive.slots[i] * archive.payload_bytes
