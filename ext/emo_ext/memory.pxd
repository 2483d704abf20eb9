# Working memory that outlives a call, and cheap NumPy arrays for results.
cimport cython


@cython.final
cdef class Buffer:
    cdef void* data
    cdef size_t capacity

    # At least `size` bytes. Growing keeps the content but may move it.
    cdef void* reserve(self, size_t size) except NULL
    cdef double* doubles(self, Py_ssize_t count) except NULL
    cdef Py_ssize_t* indices(self, Py_ssize_t count) except NULL
    cdef void* zeros(self, size_t size) except NULL

# Uninitialised arrays; `data` receives the address of the first element.
cdef object new_indices(Py_ssize_t count, Py_ssize_t** data)
cdef object new_matrix(Py_ssize_t rows, Py_ssize_t columns, double** data)

cdef int check_indices(const Py_ssize_t[::1] indices, Py_ssize_t limit) except -1
cdef int check_matrix(const double[:, :] values, Py_ssize_t columns) except -1
