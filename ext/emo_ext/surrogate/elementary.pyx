"""exp and log with the same last digits on every machine, unlike NumPy's and the C library's."""
import numpy as np

from libc.float cimport DBL_MAX, DBL_MIN

from emo_ext.memory cimport new_matrix
from emo_ext.simd cimport loops


cdef void exponentiate(double* values, Py_ssize_t n) noexcept:
    cdef Py_ssize_t padded = (n + 7) & ~7, i
    for i in range(padded):
        values[i] = max(min(values[i], 700), -700) if i < n else 0
    loops.exponentials(values, padded, 1)


cdef void take_logarithms(double* values, Py_ssize_t n) noexcept:
    cdef Py_ssize_t padded = (n + 7) & ~7, i
    for i in range(padded):
        values[i] = max(min(values[i], DBL_MAX), DBL_MIN) if i < n else 1
    loops.logarithms(values, padded)


cdef object mapped(values, void (*function)(double*, Py_ssize_t) noexcept):
    cdef double* data
    values = np.asarray(values)
    cdef Py_ssize_t n = values.size
    result = new_matrix(1, n + 8, &data)[0, :n].reshape(values.shape)
    result[...] = values
    function(data, n)
    return result


def exp(values):
    """Of the values cut off at -700 and 700."""
    return mapped(values, exponentiate)


def log(values):
    """Of the values brought into the range of positive normal numbers."""
    return mapped(values, take_logarithms)
