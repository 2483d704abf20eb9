"""mDTLZ1-4 (Wang, Ong and Ishibuchi 2019), whose boundaries resist domination."""
from emo_ext.problems.dtlz cimport Scalable
from emo_ext.problems.shapes cimport bowl, plane, ripples, sphere


cdef class Mdtlz(Scalable):
    """The distance variables are dealt out to the objectives in turn."""
    cdef int number

    def __init__(self, int number, Py_ssize_t variables, Py_ssize_t objectives,
                 bint exact_cosine=True):
        Scalable.__init__(self, variables, objectives, exact_cosine)
        self.number = number

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t m = self.objectives, i
        cdef double g
        if self.number == 4:
            x = self.biased(x, self.variables)
        if self.number == 1:
            plane(x, m, f)
        else:
            sphere(x, m, 1, f, self.exact)
        for i in range(m):
            if self.number % 2:
                g = ripples(x + m - 1 + i, self.distance - i, m)
            else:
                g = bowl(x + m - 1 + i, self.distance - i, m)
            f[i] = (0.5 if self.number == 1 else 1.0) * (1 - f[i]) * (1 + g)
        return 0
