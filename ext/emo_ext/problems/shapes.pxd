# Building blocks of the continuous suites.
from libc.math cimport M_PI, cos, fabs, sin

from emo_ext.simd cimport loops

cdef extern from "emo_ext/problems/sines.h" nogil:
    # sin(pi p / 2) for |p| <= 1, which is exact at 0 and 1 and quicker than libm.
    double quarter_sine "emo_quarter_sine"(double p) noexcept


cdef inline double cos_turns(double turns) noexcept nogil:
    """cos(2 pi turns), for |turns| < 2^50."""
    cdef double rest = turns - ((turns + 6755399441055744.0) - 6755399441055744.0)
    cdef double half = quarter_sine(2 * fabs(rest))
    return 1 - 2 * half * half


cdef inline double sin_turns(double turns) noexcept nogil:
    return cos_turns(turns - 0.25)


cdef inline void plane(const double* p, Py_ssize_t m, double* f) noexcept nogil:
    """The point of the unit simplex at the m - 1 positions p."""
    cdef double product = 1
    cdef Py_ssize_t j
    for j in range(m - 1):
        f[m - 1 - j] = product * (1 - p[j])
        product *= p[j]
    f[0] = product


cdef inline void sphere(const double* p, Py_ssize_t m, double radius, double* f,
                        bint exact) noexcept nogil:
    """The same on a sphere. Unless `exact`, cos(pi/2) is libm's 6e-17 and not 0."""
    if exact:
        loops.sphere(p, m, radius, f)
    else:
        sphere_by_libm(p, m, radius, f)


cdef inline void sphere_by_libm(const double* p, Py_ssize_t m, double radius,
                                double* f) noexcept nogil:
    cdef double product = 1
    cdef Py_ssize_t j
    for j in range(m - 1):
        f[m - 1 - j] = product * sin(p[j] * M_PI / 2) * radius
        product *= cos(p[j] * M_PI / 2)
    f[0] = product * radius


cdef inline double bowl(const double* x, Py_ssize_t count, Py_ssize_t step) noexcept nogil:
    """The distance function of DTLZ2, on every step-th of `count` values."""
    cdef double total = 0
    cdef Py_ssize_t j = 0
    while j < count:
        total += (x[j] - 0.5) * (x[j] - 0.5)
        j += step
    return total


cdef inline double ripples(const double* x, Py_ssize_t count, Py_ssize_t step) noexcept nogil:
    """The multimodal distance function of DTLZ1."""
    cdef double total = 0
    cdef Py_ssize_t j = 0
    while j < count:
        total += 1 + (x[j] - 0.5) * (x[j] - 0.5) - cos_turns(10 * (x[j] - 0.5))
        j += step
    return 100 * total


cdef inline double hundredth_power(double x) noexcept nogil:
    cdef double fourth = (x * x) * (x * x)
    cdef double twentieth = (fourth * fourth) * (fourth * fourth) * fourth
    return (twentieth * twentieth) * (twentieth * twentieth) * twentieth


cdef inline void scale(double* f, Py_ssize_t m, double factor) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(m):
        f[i] *= factor


cdef inline double square(double x) noexcept nogil:
    return x * x


cdef inline double raised(double x, unsigned int exponent) noexcept nogil:
    cdef double value = 1
    while exponent:
        if exponent & 1:
            value *= x
        x *= x
        exponent >>= 1
    return value


cdef inline void octant(double a, double b, double* f) noexcept nogil:
    """The point of the unit sphere at the elevation a and the azimuth b, both from 0 to 1."""
    f[0] = quarter_sine(1 - a) * quarter_sine(1 - b)
    f[1] = quarter_sine(1 - a) * quarter_sine(b)
    f[2] = quarter_sine(a)


cdef inline void shift(double* f, Py_ssize_t m, double amount) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(m):
        f[i] += amount


cdef inline double squared_length(const double* f, Py_ssize_t m) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(m):
        total += f[i] * f[i]
    return total
