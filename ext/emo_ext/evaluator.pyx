"""The books of a run: budget, signs and failed evaluations."""
import numpy as np

cimport cython
from libc.math cimport fabs, isfinite, rint
from libc.stdint cimport uint64_t
from libc.string cimport memcpy
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec

from emo_ext.archive cimport NEW, Archive, payload
from emo_ext.bends cimport straighten
from emo_ext.bits cimport unpack
from emo_ext.function cimport Function
from emo_ext.goal cimport Goal
from emo_ext.memory cimport Buffer, check_indices, check_matrix, new_indices, new_matrix
from emo_ext.population cimport Layout, Population, check_layout, new_population, row
from emo_ext.rng cimport Rng
from emo_ext.signals cimport allow_signals, are_signals_due

# Solvers square and subtract what they see; beyond this that would overflow.
cdef double LARGEST_SEEN = 1e150
# A screened solution's violation is seen times this, so that it ranks behind all evaluated ones.
cdef double SCREENED = 2.0 ** 200
# So a greater violation marks objectives that are stand-ins, even where constraints are ignored.
HOPELESS = 1e40


cdef inline double now() noexcept:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


cdef inline double signed_and_rounded(Evaluator evaluator, const double* objectives,
                                      Py_ssize_t k) noexcept:
    cdef double value = evaluator.signs[k] * objectives[evaluator.columns[k]]
    cdef double step = evaluator.steps[k]
    return rint(value / step) * step if step > 0 else value


cdef inline double within_reach(double value) noexcept:
    return max(min(value, LARGEST_SEEN), -LARGEST_SEEN)


cdef inline bint is_plain(Evaluator evaluator) noexcept:
    """Does `see` only sign and round? Then a shorter loop can do that."""
    return not (evaluator.reciprocal | evaluator.bent | evaluator.scaled)


cdef inline bint only_signs(Evaluator evaluator) noexcept:
    """Is there no more to `record` than counting a sound solution and signing its values?"""
    return (evaluator.sees_all_unrounded and is_plain(evaluator) and not evaluator.deadline > 0
            and not evaluator.function.screens and evaluator.goal is None
            and evaluator.archive is None)


cdef inline bint recorded_quickly(Evaluator evaluator, double* solution) noexcept:
    """Does that, unless a value is out of the ordinary or it is time to let signals in."""
    cdef const double* objectives = solution + evaluator.layout.objectives
    cdef double* f = solution + evaluator.layout.f
    cdef Py_ssize_t used = evaluator.used + 1, k
    if are_signals_due(used) or not isfinite(solution[evaluator.layout.violation]):
        return False
    for k in range(evaluator.columns.shape[0]):
        f[k] = evaluator.signs[k] * objectives[evaluator.columns[k]]
        if not fabs(f[k]) <= LARGEST_SEEN:
            return False
    evaluator.used = used
    return True


cdef object objectives_if_feasible(Population population):
    cdef Layout layout = population.layout
    cdef Py_ssize_t m = layout.details - layout.objectives, count = 0, i
    cdef double* out
    for i in range(population.size):
        count += row(population, i)[layout.violation] == 0
    result = new_matrix(count, m, &out)
    for i in range(population.size):
        if row(population, i)[layout.violation] == 0:
            memcpy(out, row(population, i) + layout.objectives, m * sizeof(double))
            out += m
    return result


@cython.final
cdef class Evaluator:
    """Column k of what the solver sees is signs[k] * objective columns[k], rounded to a
    multiple of steps[k] unless that is 0."""

    def __init__(self, Function function not None, Py_ssize_t budget, Rng rng not None,
                 const Py_ssize_t[::1] columns not None, const double[::1] signs not None,
                 const double[::1] steps not None):
        check_indices(columns, function.objectives)
        if not 0 < columns.shape[0] == signs.shape[0] == steps.shape[0]:
            raise ValueError("columns, signs and steps must have one length")
        self.function, self.budget, self.limit, self.rng = function, budget, budget, rng
        self.columns, self.signs, self.steps = columns, signs, steps
        self.sees_all_unrounded = len(set(columns)) == function.objectives and not any(steps)
        self.layout.f = function.variables
        self.layout.violation = self.layout.f + columns.shape[0]
        self.layout.objectives = self.layout.violation + 1
        self.layout.details = self.layout.objectives + function.objectives
        self.layout.width = self.layout.details + function.details
        self.stand_in = np.zeros(function.objectives)
        self.pivots, self.widths = np.zeros((2, columns.shape[0]))
        self.pressed = np.zeros(columns.shape[0], np.uint8)
        self.floors = np.full(columns.shape[0], -np.inf)
        self.places = Buffer()

    cdef void see(self, double* solution) noexcept:
        cdef const double* objectives = solution + self.layout.objectives
        cdef double value
        cdef Py_ssize_t k
        if not isfinite(objectives[0]):
            objectives = &self.stand_in[0]
        for k in range(self.columns.shape[0]):
            value = signed_and_rounded(self, objectives, k)
            if self.reciprocal:
                value = -1 / (1 + value)
            if self.bent:
                value = straighten(max(value, self.floors[k]), self.pivots[k], self.widths[k])
            if self.scaled and self.widths[k] == 0:  # a straightened column has no units left
                value = (value - self.origin[k]) * self.factors[k]
                if self.pressed[k] and value > 1:
                    value = 2 - 1 / value
            solution[self.layout.f + k] = within_reach(value)

    cdef void watch_clock(self) noexcept:
        cdef double left = self.deadline - now()
        if left <= 0 and 0 < self.used < self.limit:
            self.limit, self.timed_out = self.used, True
        cdef double expected = self.used * self.seconds / max(self.seconds - left, 1e-9)
        # Only once time is sure to run out first: a run that ends within it must repeat.
        if self.used >= 200 and left < 0.9 * self.seconds and expected < self.limit / 4:
            self.open_ended = True
        if self.open_ended:
            self.budget = <Py_ssize_t>min(max(expected, self.used + 1.0), self.limit)

    cdef bint record(self, double* solution, const uint64_t* bits) except -1:
        cdef const double* objectives = solution + self.layout.objectives
        cdef double* f = solution + self.layout.f
        cdef double* violation = solution + self.layout.violation
        cdef bint finite = isfinite(violation[0]) != 0
        cdef Py_ssize_t k
        self.used += 1
        if self.used & 1023 == 1023:
            # Let other threads in: a worker's watchdog, or Dask's heartbeat.
            with nogil:
                pass
        allow_signals(self.used)
        if self.deadline:
            self.watch_clock()
        if self.function.screens and finite and violation[0] > 0 and not isfinite(objectives[0]):
            self.screened += 1
            violation[0] = min(violation[0], 1e200) * SCREENED
            self.see(solution)
            return True
        for k in range(self.function.objectives):
            finite &= isfinite(objectives[k]) != 0
        if not finite:
            self.failed += 1
            return False
        if self.function.screens:
            memcpy(&self.stand_in[0], objectives, self.function.objectives * sizeof(double))
        if is_plain(self):
            for k in range(self.columns.shape[0]):
                f[k] = within_reach(signed_and_rounded(self, objectives, k))
        else:
            self.see(solution)
        if violation[0] > 0:
            return True
        if self.goal is not None and self.goal.completed_by(objectives):
            self.goal, self.reached_at = None, self.used
            if self.stop_at_goal:
                self.limit = self.used
        if self.archive is not None and self.archive.offer(f) == NEW:
            self.improved_at = self.used
            if bits:
                unpack(bits, self.layout.f, solution)
            memcpy(payload(self.archive, self.archive.place), solution, self.archive.payload_bytes)
        return True

    cdef bint evaluate_row(self, double* solution) except -1:
        if spent(self):
            return False
        if self.function.repairs:
            self.function.repair_rows(solution, 1, 0, self.rng)
        solution[self.layout.violation] = self.function.evaluate(
            solution, solution + self.layout.objectives)
        if only_signs(self) and recorded_quickly(self, solution):
            return True
        return self.record(solution, NULL)

    cdef bint evaluate_bits(self, const uint64_t* bits, double* solution) except -1:
        if spent(self):
            return False
        solution[self.layout.violation] = self.function.evaluate_bits(
            bits, solution, solution + self.layout.objectives)
        return self.record(solution, bits)

    cpdef Population evaluate(self, Population children):
        """Evaluate in place. Failed children, and those beyond the budget, are dropped."""
        check_layout(children, self.layout)
        cdef Py_ssize_t count = max(min(children.size, self.limit - self.used), 0), kept = 0, i
        if count:
            if self.function.repairs:
                self.function.repair_rows(children.data, count, self.layout.width, self.rng)
            count = self.function.evaluate_rows(
                children.data, children.data + self.layout.objectives,
                children.data + self.layout.violation, count, self.layout.width)
        cdef Py_ssize_t* places = self.places.indices(count)
        cdef bint is_quick = only_signs(self)
        cdef double* child
        self.kept = 0
        for i in range(count):
            child = row(children, i)
            if (is_quick and recorded_quickly(self, child)) or self.record(child, NULL):
                if kept < i:
                    memcpy(row(children, kept), child, self.layout.width * sizeof(double))
                places[kept], kept = i, kept + 1
        children.size = self.kept = kept
        return children

    def answered(self):
        """Which of the last batch of children were not dropped."""
        cdef Py_ssize_t* places
        result = new_indices(self.kept, &places)
        if self.kept:
            memcpy(places, self.places.data, self.kept * sizeof(Py_ssize_t))
        return result

    def evaluate_points(self, const double[:, :] x not None):
        """The same for the rows of an array."""
        check_matrix(x, self.layout.f)
        cdef Population children = new_population(self.layout, x.shape[0])
        cdef Py_ssize_t i, j
        for i in range(x.shape[0]):
            if x.strides[1] == sizeof(double):
                memcpy(row(children, i), &x[i, 0], x.shape[1] * sizeof(double))
                continue
            for j in range(x.shape[1]):
                row(children, i)[j] = x[i, j]
        return self.evaluate(children)

    def keep_archive(self, Py_ssize_t digits):
        """From now on keep every feasible solution that nothing evaluated dominates or equals."""
        if digits < 1 or self.columns.shape[0] % digits:
            raise ValueError("the objectives must be whole gross numbers")
        self.archive = Archive(self.columns.shape[0] // digits, digits,
                               self.layout.width * sizeof(double))

    def limit_time(self, double seconds, bint open_ended):
        """If `open_ended`, time alone counts, and `budget` is what it is expected to allow."""
        self.seconds, self.deadline, self.open_ended = seconds, now() + seconds, open_ended

    def lower_limits(self, Py_ssize_t evaluations, double seconds):
        """Keep some of the budget and of the time from the solver. Both count from the start."""
        self.limit, self.budget = min(self.limit, evaluations), min(self.budget, evaluations)
        if self.deadline and seconds < self.seconds:
            self.deadline -= self.seconds - seconds
            self.seconds = seconds

    def stop(self):
        """End the run here, though budget is left."""
        self.limit = self.used

    def rescale(self, const double[::1] origin not None, const double[::1] factors not None,
                Population population):
        """From now on the solver sees (f - origin) * factors. Returns the population so seen."""
        check_layout(population, self.layout)
        if not origin.shape[0] == factors.shape[0] == self.columns.shape[0]:
            raise ValueError("there must be an origin and a factor per column")
        self.origin, self.factors, self.scaled = origin, factors, True
        self.renew_archive()
        return self.seen_anew(population)

    def press_in(self, Py_ssize_t column):
        """From the next `rescale` on, that column's values above 1 keep their order below 2. So a
        penalty cannot flatten the front for a solver that measures ranges of its own."""
        if not 0 <= column < self.columns.shape[0]:
            raise ValueError("there is no such column")
        self.pressed[column] = True

    def straighten(self, const Py_ssize_t[::1] columns not None, const double[::1] pivots not None,
                   const double[::1] widths not None, const double[::1] floors not None):
        """From now on the solver sees these columns on the scales of bends.pxd, and nothing as
        better than its floor. The populations that it holds must then go through `seen_anew`."""
        cdef Py_ssize_t i
        check_indices(columns, self.columns.shape[0])
        if not columns.shape[0] == pivots.shape[0] == widths.shape[0] == floors.shape[0]:
            raise ValueError("there must be a pivot, a width and a floor per column")
        for i in range(columns.shape[0]):
            self.pivots[columns[i]] = pivots[i]
            self.widths[columns[i]] = widths[i]
            self.floors[columns[i]] = floors[i]
        self.bent = True
        self.renew_archive()

    def seen_anew(self, Population population):
        """A copy, with the objectives as the solver now sees them."""
        cdef Py_ssize_t i
        check_layout(population, self.layout)
        population = population[np.arange(population.size)]
        for i in range(population.size):
            self.see(row(population, i))
        return population

    cdef int renew_archive(self) except -1:
        cdef Py_ssize_t i
        if self.archive is None or not self.archive.size:
            return 0
        cdef Population members = self.seen_anew(self.result(new_population(self.layout, 0)))
        self.keep_archive(self.archive.depth)
        for i in range(members.size):
            if self.archive.offer(row(members, i) + self.layout.f) == NEW:
                memcpy(payload(self.archive, self.archive.place), row(members, i),
                       self.archive.payload_bytes)
        return 0

    def reported(self, Population population):
        """The true violations, and the function's details."""
        check_layout(population, self.layout)
        screened = np.isnan(population.objectives[:, 0])
        return (population.violation / np.where(screened, SCREENED, 1),
                population.columns(self.layout.details, self.layout.width).copy())

    @property
    def trouble(self):
        return self.function.trouble()

    def front(self):
        """The archive's objectives, as the solver sees them."""
        return self.archive.members()

    def watch(self, Goal goal not None, bint stop):
        if goal.objectives != self.function.objectives:
            raise ValueError("the goal belongs to another problem")
        self.goal, self.stop_at_goal = goal, stop

    def result(self, Population population not None):
        """The archive, if there is one with a member; else the population."""
        cdef Py_ssize_t i
        if self.archive is not None and self.archive.size:
            population = new_population(self.layout, self.archive.size)
            for i in range(population.size):
                memcpy(row(population, i), payload(self.archive, i), self.archive.payload_bytes)
        return population

    def feasible_objectives(self, Population population not None):
        """The true objectives of the feasible rows of `result`, without a copy of all the rest."""
        cdef Py_ssize_t m = self.function.objectives, i
        cdef double* out
        if self.archive is None or not self.archive.size:
            return objectives_if_feasible(population)
        result = new_matrix(self.archive.size, m, &out)
        for i in range(self.archive.size):
            memcpy(out + i * m, <double*>payload(self.archive, i) + self.layout.objectives,
                   m * sizeof(double))
        return result

    def running(self):
        """Is there budget left?"""
        if self.deadline:
            self.watch_clock()
        return not spent(self)
