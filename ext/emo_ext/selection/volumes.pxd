from emo_ext.memory cimport Buffer
from emo_ext.selection.ordering cimport Sorter


# A point of a sweep upwards along the third objective, and the area that only it covers there:
# the rectangle up to `right` and `top`, less what the steps that it hid from view still cover.
cdef struct Step:
    double x, y, right, top, area, since, volume
    Py_ssize_t first_hidden, last_hidden


# Sorts the rows of f, none of which dominates another, and gives a step for each. Their ranges
# are the units, and the reference point lies a tenth of them beyond.
cdef Step* measure_volumes(const double* f, Py_ssize_t* rows, Py_ssize_t n, Sorter sorter,
                           Buffer store) except NULL
