"""A problem written in Python, behind the same method as the compiled ones."""
import numpy as np

from emo_ext.function cimport Function
from emo_ext.memory cimport new_matrix
from emo_ext.rng cimport Rng


cdef class Callback(Function):
    """`compute` maps rows of variables to their objectives, each row followed by its `details`,
    and their violations. Once time has run out it may answer the first rows only.

    It may have a `close` method, and a text `trouble` on its latest failure. `move` maps rows to
    those that the solver is to keep and evaluate in their place.
    """
    cdef public object compute
    cdef object move

    def __init__(self, compute, Py_ssize_t variables, Py_ssize_t objectives, Py_ssize_t details=0,
                 move=None, bint screens=False):
        Function.__init__(self, variables, objectives)
        self.compute, self.details, self.screens = compute, max(details, 0), screens
        self.move, self.repairs = move, move is not None

    def check(self, const double[:, :] x not None):
        """A design has NaN where a variable is absent."""
        Function.check(self, np.where(np.isnan(x), 0.0, x))

    def trouble(self):
        return getattr(self.compute, "trouble", "")

    def close(self):
        if hasattr(self.compute, "close"):
            self.compute.close()

    cdef object points(self, const double* x, Py_ssize_t n, Py_ssize_t stride):
        cdef double* copied
        cdef Py_ssize_t i, k
        # By columns, since vectorised models work on one variable at a time.
        points = new_matrix(self.variables, n, &copied)
        for i in range(n):
            for k in range(self.variables):
                copied[k * n + i] = x[i * stride + k]
        return points.T

    cdef int repair_rows(self, double* x, Py_ssize_t n, Py_ssize_t stride, Rng rng) except -1:
        cdef const double[:, :] moved = self.move(self.points(x, n, stride))
        cdef Py_ssize_t i, k
        if moved.shape[0] != n or moved.shape[1] != self.variables:
            raise ValueError("expected a moved row per solution")
        for i in range(n):
            for k in range(self.variables):
                x[i * stride + k] = moved[i, k]
        return 0

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef double violation
        self.evaluate_rows(x, f, &violation, 1, 0)
        return violation

    cdef Py_ssize_t evaluate_rows(self, const double* x, double* f, double* violation,
                                  Py_ssize_t n, Py_ssize_t stride) except -1:
        cdef Py_ssize_t width = self.objectives + self.details, done, i, k
        objectives, violations = self.compute(self.points(x, n, stride))
        cdef const double[:, :] values = np.asarray(objectives, dtype=float)
        cdef const double[:] excess = np.asarray(violations, dtype=float)
        done = values.shape[0]
        if not 0 < done <= n or values.shape[1] != width or excess.shape[0] != done:
            raise ValueError(f"expected {self.objectives} objectives and a violation per solution")
        for i in range(done):
            violation[i * stride] = 0 if excess[i] < 0 else excess[i]
            for k in range(width):
                f[i * stride + k] = values[i, k]
        return done
