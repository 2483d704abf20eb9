"""The crossover and mutation of Liu and Li 2009, whose steps shrink as the budget runs out."""
import numpy as np

from libc.math cimport pow

from emo_ext.memory cimport check_matrix
from emo_ext.rng cimport Rng, uniform


cdef double step(Rng rng, double exponent) noexcept:
    cdef double direction = 2 * uniform(rng) - 1
    return direction * (1 - pow(1 - uniform(rng), -exponent))


def shrinking_children(const double[:, :] x not None, const double[:, :] mates not None,
                       const double[::1] lower not None, const double[::1] upper not None,
                       double progress, double mutation_probability, Rng rng not None):
    """A child per row. A value beyond a bound comes back to between the bound and the parent."""
    cdef Py_ssize_t d = lower.shape[0], i, j
    check_matrix(x, d)
    check_matrix(mates, d)
    if upper.shape[0] != d or mates.shape[0] != x.shape[0] or not 0 <= progress <= 1:
        raise ValueError("the parents, bounds and progress do not fit together")
    cdef double[:, ::1] children = np.empty((x.shape[0], d))
    cdef double exponent = pow(1 - progress, 0.7), stride, value
    for i in range(x.shape[0]):
        stride = step(rng, exponent)
        for j in range(d):
            value = x[i, j] + stride * (x[i, j] - mates[i, j])
            if uniform(rng) < mutation_probability:
                value += 0.25 * step(rng, exponent) * (upper[j] - lower[j])
            if not value >= lower[j]:
                value = lower[j] + 0.5 * uniform(rng) * (x[i, j] - lower[j])
            elif value > upper[j]:
                value = upper[j] - 0.5 * uniform(rng) * (upper[j] - x[i, j])
            children[i, j] = value
    return np.asarray(children)
