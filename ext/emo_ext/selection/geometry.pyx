"""AGE-MOEA's survival score in the front's own Lp geometry (Panichella 2019)."""
import numpy as np

from libc.math cimport INFINITY, fabs

from emo_ext.memory cimport check_indices, check_matrix
from emo_ext.simd cimport loops


cdef void lp_distances(const double[:, ::1] columns, Py_ssize_t n, const double* point, double p,
                       double* terms, double* out) noexcept:
    """From `point` to the first n points. Clamped: the vector powers have no special cases."""
    cdef Py_ssize_t padded = (n + 7) // 8 * 8, i, k
    cdef const double* column
    for i in range(padded):
        out[i] = 0
    for k in range(columns.shape[0]):
        column = &columns[k, 0]
        for i in range(padded):
            terms[i] = min(max(fabs(column[i] - point[k]), 1e-14), 1e14)
        loops.logarithms(terms, padded)
        loops.exponentials(terms, padded, p)
        for i in range(padded):
            out[i] += terms[i]
    loops.logarithms(out, padded)
    loops.exponentials(out, padded, 1 / p)


cdef double[:, ::1] padded_columns(const double[:, ::1] points, double p):
    check_matrix(points, max(points.shape[1], 1))
    if not 0.1 <= p <= 20:
        raise ValueError("the exponent must lie in 0.1..20")
    columns = np.zeros((points.shape[1], points.shape[0] + 8))
    columns[:, :points.shape[0]] = np.transpose(points)
    return columns


def lp_norms(const double[:, ::1] points not None, double p):
    cdef double[:, ::1] work = np.zeros((3, max(points.shape[0] + 8, points.shape[1])))
    lp_distances(padded_columns(points, p), points.shape[0], &work[0, 0], p, &work[1, 0],
                 &work[2, 0])
    return np.asarray(work)[2, :points.shape[0]]


def survival_scores(const double[:, ::1] points not None, const Py_ssize_t[::1] corners not None,
                    double p):
    """Corners score infinity. Then, again and again, the point whose two smallest distances to the
    scored ones sum to the most, over its own norm, takes that as its score."""
    cdef Py_ssize_t n = points.shape[0], left = n, step, best, chosen, i, k
    check_indices(corners, n)
    cdef double[:, ::1] columns = padded_columns(points, p), work = np.zeros((2, n + 8))
    cdef double[::1] norms = lp_norms(points, p), scores = np.zeros(n)
    cdef double[::1] first = np.full(n, INFINITY), second = np.full(n, INFINITY)
    # The unscored points are kept at the front of all these arrays.
    cdef Py_ssize_t[::1] rows = np.arange(n, dtype=np.intp)
    cdef double value, largest
    for step in range(n if corners.shape[0] == n else n - 1):
        best, largest = 0, -1
        for i in range(left):
            value = (first[i] + (second[i] if step > 1 else 0)) / norms[i]
            if step < corners.shape[0]:
                value = INFINITY if rows[i] == corners[step] else -1
            if value > largest:
                best, largest = i, value
        chosen, left = rows[best], left - 1
        scores[chosen] = largest
        rows[best], norms[best] = rows[left], norms[left]
        first[best], second[best] = first[left], second[left]
        for k in range(columns.shape[0]):
            columns[k, best] = columns[k, left]
        lp_distances(columns, left, &points[chosen, 0], p, &work[0, 0], &work[1, 0])
        for i in range(left):
            second[i] = min(second[i], max(first[i], work[1, i]))
            first[i] = min(first[i], work[1, i])
    return np.asarray(scores)
