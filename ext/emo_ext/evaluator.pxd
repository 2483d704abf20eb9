cimport cython

from emo_ext.archive cimport Archive
from emo_ext.function cimport Function
from emo_ext.population cimport Layout, Population
from emo_ext.rng cimport Rng


@cython.final
cdef class Evaluator:
    cdef readonly Py_ssize_t budget, used, failed
    cdef readonly list snapshots
    cdef Function function
    cdef Rng rng
    # None unless asked for. Its payloads are whole rows.
    cdef Archive archive
    cdef Layout layout
    cdef const Py_ssize_t[::1] columns
    cdef const double[::1] signs, steps
    cdef Py_ssize_t checkpoints, next_checkpoint

    # Completes the row whose x is set. False if the evaluation failed or the budget is spent.
    cdef bint evaluate_row(self, double* row) except -1
    cdef bint record(self, double* row) except -1
    cpdef Population evaluate(self, Population children)


cdef inline bint spent(Evaluator evaluator) noexcept nogil:
    return evaluator.used >= evaluator.budget
