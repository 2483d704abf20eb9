cimport cython

from emo_ext.cascade.level cimport Level
from emo_ext.cascade.thinning cimport Thinner
from emo_ext.memory cimport Buffer
from emo_ext.population cimport Population
from emo_ext.rng cimport Rng
from emo_ext.selection.ranking cimport Ranker


@cython.final
cdef class Group:
    # The first `leaders` members are its front.
    cdef readonly Population members
    cdef readonly Py_ssize_t leaders
    cdef Level level
    cdef tuple earlier
    cdef Py_ssize_t least, most
    cdef bint judges
    # The largest penalty in its front.
    cdef double tolerated
    cdef double[::1] violations
    cdef Ranker ranker
    cdef Thinner thinner
    cdef Buffer candidates, work, isolation, extremes

    cdef int survey(self, const double* scores, const Py_ssize_t* rows) except -1
    # A member to breed from.
    cdef Py_ssize_t parent(self, Rng rng) noexcept
    cdef object scores(self, const double** f, Py_ssize_t n, const double[::1] scales,
                       double* penalties)
