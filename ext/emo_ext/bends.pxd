# The logarithmic scale on which a bent objective is seen. core/bends.py chooses its settings.
from libc.math cimport M_LN2, M_SQRT1_2, copysign, fabs, frexp


cdef inline double log_of_one_plus(double u) noexcept nogil:
    """ln(1 + u) for u >= 0, with the same last digits on every machine, unlike the C library's."""
    cdef int exponent = 0, k
    cdef double s = u / (2 + u), mantissa, series = 0
    if u > 0.4:  # the series below would be too slow
        mantissa = frexp(1 + u, &exponent)
        if mantissa < M_SQRT1_2:
            mantissa, exponent = 2 * mantissa, exponent - 1
        s = (mantissa - 1) / (mantissa + 1)
    # The logarithm of (1 + s) / (1 - s) is 2 (s + s^3 / 3 + s^5 / 5 + ...).
    for k in range(21, 0, -2):
        series = series * s * s + 1.0 / k
    return exponent * M_LN2 + 2 * s * series


cdef inline double straighten(double value, double pivot, double width) noexcept nogil:
    """Linear within `width` of the pivot and logarithmic beyond. A width of 0 changes nothing."""
    if width == 0:
        return value
    return copysign(log_of_one_plus(min(fabs(value - pivot) / width, 1e300)), value - pivot)
