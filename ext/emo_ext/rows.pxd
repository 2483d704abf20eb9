# Sums in the order of NumPy's along a row. `work` has room for n values.
cdef double total(const double* values, Py_ssize_t n) noexcept
cdef double total_of_squares(const double* values, Py_ssize_t n, double* work) noexcept
cdef void to_unit_length(double* vector, Py_ssize_t n, double* work) noexcept
