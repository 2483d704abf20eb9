# Letting Ctrl-C into long loops. Python runs its signal handlers only when a kernel asks it to.
from cpython.exc cimport PyErr_CheckSignals


cdef inline bint are_signals_due(Py_ssize_t step) noexcept:
    return step & 31 == 31


cdef inline int allow_signals(Py_ssize_t step) except -1:
    """Call it in each step of a loop whose steps take at most a pass over all the points. It asks
    so seldom that it costs nothing, and raises what a handler raises."""
    return PyErr_CheckSignals() if are_signals_due(step) else 0
