"""Picks the widest vector instructions that the processor and EMO_SIMD allow."""
import os

from libc.math cimport NAN

from emo_ext.memory cimport Buffer

cdef extern from "emo_ext/loops/targets.h":
    const Loops* emo_best_loops(int ceiling)

_CEILINGS = {"off": 0, "avx2": 1}


def limit_to(str name):
    """Use nothing wider than "off" or "avx2"; any other name lifts the limit."""
    global loops
    loops = emo_best_loops(_CEILINGS.get(name.lower(), 2))


def instruction_set():
    return loops.name.decode()


cdef double* new_blocks(Buffer buffer, Py_ssize_t n, Py_ssize_t m) except NULL:
    cdef Py_ssize_t size = max(blocks_for(n), 1) * BLOCK * m, i
    cdef double* blocks = <double*>((<size_t>buffer.doubles(size + 8) + 63) & ~(<size_t>63))
    for i in range(size - BLOCK * m, size):
        blocks[i] = NAN
    return blocks


cdef double* to_blocks(Buffer buffer, const double[:, :] points) except NULL:
    cdef Py_ssize_t m = points.shape[1], i, k
    cdef double* blocks = new_blocks(buffer, points.shape[0], m)
    for i in range(points.shape[0]):
        for k in range(m):
            block_place(blocks, m, i)[k * BLOCK] = points[i, k]
    return blocks


limit_to(os.environ.get("EMO_SIMD", ""))
