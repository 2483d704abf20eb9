"""The decoder of the complex job shop: batches, set-ups and release dates."""
import numpy as np

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memmove

from emo_ext.function cimport Function
from emo_ext.memory cimport Buffer, check_indices


cdef struct Batch:
    int64_t start, end
    int family, room


@cython.final
cdef class JobShop(Function):
    """Takes operations in the sequence's order, and gives each its earliest start: in a batch with
    room, or in a gap. Nothing that is placed ever moves.

    The objectives are the weighted tardiness (or completion time, or the makespan), the workload,
    the makespan and the weight of the late jobs.
    """
    cdef Py_ssize_t operations
    cdef bint tardiness, weighted
    cdef const int64_t[::1] releases, due_dates, weights, durations
    cdef const int[:, ::1] setups
    cdef const Py_ssize_t[::1] first_operation, families, first_option, machines, capacities
    # Machine k's batches, in time order, are batches[first_batch[k]:][:batch_counts[k]].
    cdef Py_ssize_t[::1] first_batch, batch_counts, upcoming
    cdef int64_t[::1] ready
    cdef int64_t[:, ::1] placed
    cdef Buffer store
    cdef Batch* batches

    def __init__(self, shop):
        self.operations = sum(map(len, shop.routes))
        Function.__init__(self, 2 * self.operations, 4)
        self.tardiness, self.weighted = shop.objective == "TWT", shop.objective != "Makespan"
        self.releases, self.due_dates, self.weights = np.array(
            [shop.releases, shop.due_dates, shop.weights], np.int64)
        self.first_operation = np.cumsum([0, *map(len, shop.routes)], dtype=np.intp)
        self.families = np.array([family for route in shop.routes for family in route], np.intp)
        self.first_option = np.cumsum([0, *map(len, shop.options)], dtype=np.intp)
        options = np.array([option for family in shop.options for option in family], np.int64)
        self.machines, self.durations = options[:, 0].astype(np.intp), options[:, 1].copy()
        self.capacities = np.array(shop.capacities, np.intp)
        self.setups = np.array(shop.setups, np.intc)
        check_indices(self.families, len(shop.options))
        check_indices(self.machines, len(shop.capacities))
        if (np.shape(self.setups) != (len(shop.options),) * 2
                or self.releases.shape[0] != len(shop.routes)):
            raise ValueError("has tables that do not fit together")

        uses = np.bincount(self.families, minlength=len(shop.options))
        most = np.bincount(self.machines, np.repeat(uses, np.diff(self.first_option)),
                           len(shop.capacities))
        self.first_batch = np.cumsum([0, *np.minimum(most, self.operations)]).astype(np.intp)
        self.store = Buffer()
        self.batches = <Batch*>self.store.reserve(
            self.first_batch[len(shop.capacities)] * sizeof(Batch))
        self.batch_counts = np.zeros(len(shop.capacities), np.intp)
        self.upcoming = np.zeros(len(shop.routes), np.intp)
        self.ready = np.zeros(len(shop.routes), np.int64)
        self.placed = np.zeros((self.operations, 3), np.int64)

    cdef Batch* place(self, Py_ssize_t machine, int family, int64_t duration, int64_t ready,
                      int64_t* workload) noexcept:
        cdef Batch* batches = self.batches + self.first_batch[machine]
        cdef Py_ssize_t count = self.batch_counts[machine], i = 0, span = count + 1
        cdef int64_t start = ready
        # Skip the batches that start before the job is ready.
        while span > 1:
            i += (span // 2) * (batches[i + span // 2 - 1].start < ready)
            span -= span // 2
        while True:
            if i:
                start = max(ready, batches[i - 1].end + self.setups[batches[i - 1].family, family])
            if i == count or (
                    start + duration + self.setups[family, batches[i].family] <= batches[i].start):
                break
            if (batches[i].room > 0) & (batches[i].family == family):
                batches[i].room -= 1
                return batches + i
            i += 1
        if i < count:
            memmove(batches + i + 1, batches + i, (count - i) * sizeof(Batch))
        batches[i] = Batch(start, start + duration, family, <int>self.capacities[machine] - 1)
        self.batch_counts[machine] += 1
        workload[0] += duration
        return batches + i

    cdef double evaluate(self, const double* x, double* f) except -1:
        cdef Py_ssize_t jobs = self.ready.shape[0], job, operation, family, option, i
        cdef int64_t workload = 0, end
        cdef Batch* batch
        self.batch_counts[:] = 0
        for job in range(jobs):
            self.ready[job], self.upcoming[job] = self.releases[job], self.first_operation[job]
        for i in range(self.operations):
            job = <Py_ssize_t>x[i]
            operation = self.upcoming[job]
            family = self.families[operation]
            option = self.first_option[family] + <Py_ssize_t>x[self.operations + operation]
            batch = self.place(self.machines[option], <int>family, self.durations[option],
                               self.ready[job], &workload)
            self.upcoming[job], self.ready[job] = operation + 1, batch.end
            self.placed[operation, 0] = self.machines[option]
            self.placed[operation, 1], self.placed[operation, 2] = batch.start, batch.end
        f[0], f[1], f[2], f[3] = 0, workload, 0, 0
        for job in range(jobs):
            end = self.ready[job]
            f[0] += <double>self.weights[job] * max(end - self.tardiness * self.due_dates[job], 0)
            f[2] = max(f[2], <double>end)
            f[3] += self.weights[job] * (end > self.due_dates[job])
        if not self.weighted:
            f[0] = f[2]
        return 0

    def timetable(self, x):
        """Each operation's machine, start and end, by job and then by route."""
        self(x[None])
        return np.array(self.placed)
