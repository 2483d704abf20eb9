# In place. `values` must have room up to the next multiple of 8.
cdef void exponentiate(double* values, Py_ssize_t n) noexcept
cdef void take_logarithms(double* values, Py_ssize_t n) noexcept
