from emo_ext.function cimport Function


# One member of a suite. Its details are its constraints, each at most 0 where it holds.
cdef class Numbered(Function):
    cdef readonly int number

    # Writes the constraints that depend on the objectives alone, and leaves the others.
    cdef void obstruct(self, const double* f, double* g) noexcept
    # Completes the constraints after the objectives in f, and returns the violation.
    cdef double judge(self, double* f) noexcept
