cimport cython


# A solution is one row, so copying it is one memcpy:
#   x | f, as the solver sees it | violation | the objectives as the problem gave them | details
cdef struct Layout:
    Py_ssize_t f, violation, objectives, details, width


@cython.final
cdef class Population:
    cdef object rows
    cdef double* data
    cdef Py_ssize_t size
    cdef Layout layout

    cdef object columns(self, Py_ssize_t start, Py_ssize_t stop)

cdef Population new_population(Layout layout, Py_ssize_t size)
cdef int check_layout(Population population, Layout layout) except -1


cdef inline double* row(Population population, Py_ssize_t i) noexcept nogil:
    return population.data + i * population.layout.width
