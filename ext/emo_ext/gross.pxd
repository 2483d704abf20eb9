# Truncated gross numbers (Sergeyev's Grossone): n doubles a_k that stand for the sum of a_k eps^k,
# with eps infinitesimal. They compare lexicographically and add digit by digit.
from libc.math cimport sqrt


cdef inline Py_ssize_t leading_zeros(const double* a, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t k = 0
    while k < n and a[k] == 0:
        k += 1
    return k


cdef inline void scale_absolute(double* a, Py_ssize_t n, double factor) noexcept nogil:
    """a = factor |a|. The first digit that is not 0 gives the sign of all."""
    cdef Py_ssize_t k = leading_zeros(a, n)
    if k < n and a[k] < 0:
        factor = -factor
    for k in range(n):
        a[k] *= factor


cdef inline void add_product(const double* a, const double* b, Py_ssize_t n,
                             double* total) noexcept nogil:
    cdef Py_ssize_t i, k
    for k in range(n):
        for i in range(k + 1):
            total[k] += a[i] * b[k - i]


cdef inline void divide_in_place(double* a, const double* b, Py_ssize_t n) noexcept nogil:
    """b is not 0, and a has at least as many leading zeros."""
    cdef Py_ssize_t shift = leading_zeros(b, n), i, k
    cdef double rest
    for k in range(n):
        rest = a[k + shift] if k + shift < n else 0
        for i in range(1, min(k + 1, n - shift)):
            rest -= b[i + shift] * a[k - i]
        a[k] = rest / b[shift]


cdef inline void root_in_place(double* a, Py_ssize_t n) noexcept nogil:
    """a[0] is positive."""
    cdef Py_ssize_t i, k
    a[0] = sqrt(a[0])
    for k in range(1, n):
        for i in range(1, k):
            a[k] -= a[i] * a[k - i]
        a[k] /= 2 * a[0]
