"""What the suites of numbered, and mostly constrained, problems share."""
import numpy as np

from emo_ext.function cimport Function
from emo_ext.memory cimport check_matrix


cdef class Numbered(Function):
    def __init__(self, int number, int last, Py_ssize_t variables, Py_ssize_t fewest,
                 Py_ssize_t objectives, Py_ssize_t constraints=0):
        if not 1 <= number <= last or objectives < 2 or constraints < 0:
            raise ValueError("has no such member")
        if variables < fewest:
            raise ValueError(f"needs at least {fewest} variables")
        Function.__init__(self, variables, objectives)
        self.number, self.details = number, constraints

    cdef void obstruct(self, const double* f, double* g) noexcept:
        pass

    cdef double judge(self, double* f) noexcept:
        cdef double* g = f + self.objectives
        cdef double total = 0
        cdef Py_ssize_t k
        self.obstruct(f, g)
        for k in range(self.details):
            total += max(g[k], 0.0)
        return total

    def obstruction(self, const double[:, :] f not None):
        """The violation of those constraints that depend on the objectives alone."""
        check_matrix(f, self.objectives)
        table = np.zeros((f.shape[0], self.objectives + self.details + 1))
        table[:, :self.objectives] = f
        cdef double[:, ::1] rows = table
        cdef Py_ssize_t i, last = self.objectives + self.details
        for i in range(rows.shape[0]):
            rows[i, last] = self.judge(&rows[i, 0])
        return table[:, last].copy()
