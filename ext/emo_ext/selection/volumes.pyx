"""Exact hypervolume contributions with three objectives."""
from libc.math cimport INFINITY
from libc.string cimport memmove

from emo_ext.memory cimport Buffer, check_matrix, new_matrix
from emo_ext.selection.ordering cimport Sorter, count_up


cdef inline void reshape(Step* step, Step** hidden, double z) noexcept:
    cdef double x = step.x, top = step.top, area = 0, edge
    cdef Step* other
    step.volume += step.area * (z - step.since)
    for other in hidden[step.first_hidden:step.last_hidden]:
        edge = min(other.x, step.right)
        area += (edge - x) * (top - step.y)
        x, top = edge, min(top, other.y)
    step.area, step.since = area + (step.right - x) * (top - step.y), z


cdef void sweep_volumes(Step* steps, Py_ssize_t n, double limit, Step** work) noexcept:
    """The volume that only each point covers, up to `limit` in all objectives (after Emmerich and
    Fonseca 2011). None dominates another. They come with x, y and `since`, in ascending order of
    that last. `work` has room for 2 n."""
    cdef Step** stairs = work
    cdef Step** hidden = work + n
    cdef Step* step
    cdef Py_ssize_t size = 0, gone = 0, place, stop, span, i
    for i in range(n):
        step, place, span = steps + i, 0, size + 1
        while span > 1:
            place += (span // 2) * (stairs[place + span // 2 - 1].x < step.x)
            span -= span // 2
        stop, step.first_hidden = place, gone
        while stop < size and stairs[stop].y >= step.y:
            stairs[stop].volume += stairs[stop].area * (step.since - stairs[stop].since)
            hidden[gone], gone, stop = stairs[stop], gone + 1, stop + 1
        step.last_hidden, step.right, step.top, step.area, step.volume = gone, limit, limit, 0, 0
        if place:
            step.top, stairs[place - 1].right = stairs[place - 1].y, step.x
            reshape(stairs[place - 1], hidden, step.since)
        if stop < size:
            step.right, stairs[stop].top = stairs[stop].x, step.y
            reshape(stairs[stop], hidden, step.since)
        reshape(step, hidden, step.since)
        if stop != place + 1:
            memmove(stairs + place + 1, stairs + stop, (size - stop) * sizeof(Step*))
        stairs[place], size = step, size + place + 1 - stop
    for step in stairs[:size]:
        reshape(step, hidden, limit)


cdef Step* measure_volumes(const double* f, Py_ssize_t* rows, Py_ssize_t n, Sorter sorter,
                           Buffer store) except NULL:
    cdef Step* steps = <Step*>store.reserve(n * (sizeof(Step) + 2 * sizeof(Step*)))
    cdef double[3] low = [INFINITY, INFINITY, INFINITY], factor = [-INFINITY, -INFINITY, -INFINITY]
    cdef const double* point
    cdef Py_ssize_t i, k
    sorter.sort(rows, n, f + 2, 3)
    for i in rows[:n]:
        for k in range(3):
            low[k], factor[k] = min(low[k], f[3 * i + k]), max(factor[k], f[3 * i + k])
    for k in range(3):
        factor[k] = 1 / max(factor[k] - low[k], 1e-300)
    for i in range(n):
        point = f + 3 * rows[i]
        steps[i].x, steps[i].y = (point[0] - low[0]) * factor[0], (point[1] - low[1]) * factor[1]
        steps[i].since = (point[2] - low[2]) * factor[2]
    sweep_volumes(steps, n, 1.1, <Step**>(steps + n))
    return steps


def exclusive_volumes(const double[:, ::1] front not None):
    """The contributions of undominated points with three objectives, in units of their ranges."""
    cdef Py_ssize_t n = front.shape[0], i
    cdef Buffer row_store = Buffer(), store = Buffer()
    cdef Py_ssize_t* rows = count_up(row_store.indices(n), n)
    cdef double* volumes
    check_matrix(front, 3)
    result = new_matrix(1, n, &volumes)[0]
    cdef Step* steps = measure_volumes(&front[0, 0] if n else NULL, rows, n, Sorter(), store)
    for i in range(n):
        volumes[rows[i]] = steps[i].volume
    return result
