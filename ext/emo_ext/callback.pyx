"""A problem written in Python, behind the same method as the compiled ones."""
import numpy as np

from emo_ext.function cimport Function
from emo_ext.memory cimport new_matrix


cdef class Callback(Function):
    """`compute` maps rows of variables to their objectives and their violations.

    It may have a `close` method, and a text `trouble` on its latest failure.
    """
    cdef public object compute

    def __init__(self, compute, Py_ssize_t variables, Py_ssize_t objectives):
        Function.__init__(self, variables, objectives)
        self.compute = compute

    def trouble(self):
        return getattr(self.compute, "trouble", "")

    def close(self):
        if hasattr(self.compute, "close"):
            self.compute.close()

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double violation
        self.evaluate_rows(x, f, &violation, 1, 0)
        return violation

    cdef int evaluate_rows(self, const double* x, double* f, double* violation, Py_ssize_t n,
                           Py_ssize_t stride) except -1:
        cdef double* copied
        cdef Py_ssize_t i, k
        # By columns, since vectorised models work on one variable at a time.
        points = new_matrix(self.variables, n, &copied)
        for i in range(n):
            for k in range(self.variables):
                copied[k * n + i] = x[i * stride + k]
        objectives, violations = self.compute(points.T)
        cdef const double[:, :] values = np.asarray(objectives, dtype=float)
        cdef const double[:] excess = np.asarray(violations, dtype=float)
        if values.shape[0] != n or values.shape[1] != self.objectives or excess.shape[0] != n:
            raise ValueError(f"expected {self.objectives} objectives and a violation per solution")
        for i in range(n):
            violation[i * stride] = 0 if excess[i] < 0 else excess[i]
            for k in range(self.objectives):
                f[i * stride + k] = values[i, k]
        return 0
