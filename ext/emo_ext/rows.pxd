# Sums in the order of NumPy's along a row. `work` has room for n values.
from libc.math cimport sqrt


cdef inline double total(const double* values, Py_ssize_t n) noexcept:
    cdef double[8] parts
    cdef double result = 0
    cdef Py_ssize_t whole = n // 8 * 8, i, j
    if n > 128:
        return total(values, n // 16 * 8) + total(values + n // 16 * 8, n - n // 16 * 8)
    if whole:
        for j in range(8):
            parts[j] = values[j]
        for i in range(8, whole, 8):
            for j in range(8):
                parts[j] += values[i + j]
        result = ((parts[0] + parts[1]) + (parts[2] + parts[3])) + (
            (parts[4] + parts[5]) + (parts[6] + parts[7]))
    for i in range(whole, n):
        result += values[i]
    return result


cdef inline double total_of_squares(const double* values, Py_ssize_t n, double* work) noexcept:
    cdef Py_ssize_t k
    for k in range(n):
        work[k] = values[k] * values[k]
    return total(work, n)


cdef inline void to_unit_length(double* vector, Py_ssize_t n, double* work) noexcept:
    cdef double length = max(sqrt(total_of_squares(vector, n, work)), 1e-300)
    cdef Py_ssize_t k
    for k in range(n):
        vector[k] /= length
