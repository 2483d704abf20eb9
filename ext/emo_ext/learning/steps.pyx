"""Trust-region steps on quadratic models.

Several steps are worked out side by side, since one alone mostly waits for its sums. Each number
of a step is therefore a `Lanes`, in which place `v` belongs to step `v`.
"""
cimport cython
from libc.math cimport sqrt

from emo_ext.memory cimport Buffer, new_matrix

cdef extern from "emo_ext/learning/lanes.h":
    enum: LANES "EMO_LANES"
    # out += the sum over j < n of weights[j * stride] * terms[j]
    void add_weighted "emo_add_weighted"(double* out, const double* weights, Py_ssize_t stride,
                                         void* terms, Py_ssize_t n) noexcept
    # out += sign * the sum over j < n of a[j] * b[j * stride]
    void add_products "emo_add_products"(double* out, double sign, void* a, void* b,
                                         Py_ssize_t stride, Py_ssize_t n) noexcept
    void multiply "emo_multiply"(double* out, const double* factors) noexcept
    void divide "emo_divide"(double* out, const double* divisors) noexcept
    void copy "emo_copy"(double* out, const double* values) noexcept
    void fill "emo_fill"(double* out, double value) noexcept

ctypedef double[LANES] Lanes

# A step is refined so many times, and each time its multipliers in so many sweeps.
cdef Py_ssize_t ITERATIONS = 6
cdef Py_ssize_t SWEEPS = 4
# The greatest multiplier of a constraint, since the models may leave no feasible step.
cdef double LARGEST_MULTIPLIER = 100
# In steepness over radius: the first damping. Below 1, a step on a plane reaches the radius.
cdef double FIRST_DAMPING = 0.3
# One refinement multiplies the damping by no less and no more, so that it does not overshoot.
cdef double LEAST_FACTOR = 0.05, GREATEST_FACTOR = 10
# A step that needs this much damping stays as it is.
cdef double HOPELESS_DAMPING = 1e100


cdef bint is_diagonal(const double* matrices, Py_ssize_t count, Py_ssize_t d) noexcept:
    cdef Py_ssize_t row, j
    for row in range(count * d):
        for j in range(d):
            if matrices[row * d + j] != 0 and j != row % d:
                return False
    return True


@cython.final
cdef class Stepper:
    """Steps s from a centre, within bounds and with s @ metric @ s at most a radius squared.

    Model k is gradients[k] @ s + s @ hessians[k] @ s / 2, plus an offset. A step makes the greatest
    of the first `objectives` models least, and keeps the others at most 0. It is found by
    sequential quadratic programming, with a Levenberg-Marquardt damping that seeks the radius.
    """
    cdef const double[:, ::1] gradients, metric
    cdef const double[:, :, ::1] hessians
    cdef const double[::1] lower, upper
    cdef Py_ssize_t d, models, objectives
    # Are the metric and all Hessians diagonal? Then the sums leave out their zeros.
    cdef bint is_diagonal
    cdef Buffer store
    cdef Lanes damping, length
    # By variable. `is_free` is 0 for one that is held at a bound, and otherwise 1.
    cdef Lanes* step
    cdef Lanes* change
    cdef Lanes* is_free
    # By model, at the present step.
    cdef Lanes* offsets
    cdef Lanes* values
    cdef Lanes* multipliers
    cdef Lanes* dual_slopes
    # A row of d for each model. After them comes the damping's row, `pulls`.
    cdef Lanes* slopes
    cdef Lanes* pulls
    # For each model, the products of its row of `slopes` with every row.
    cdef Lanes* overlaps
    # The Cholesky factor of the Lagrangian's Hessian, in d rows of d.
    cdef Lanes* factor

    def __init__(self, const double[:, ::1] gradients not None,
                 const double[:, :, ::1] hessians not None, Py_ssize_t objectives,
                 const double[:, ::1] metric not None, const double[::1] lower not None,
                 const double[::1] upper not None):
        cdef Py_ssize_t models = gradients.shape[0], d = gradients.shape[1]
        if not (0 < objectives <= models == hessians.shape[0]
                and 0 < d == hessians.shape[1] == hessians.shape[2] == metric.shape[0]
                == metric.shape[1] == lower.shape[0] == upper.shape[0]):
            raise ValueError("the models, the metric and the bounds do not fit together")
        self.gradients, self.hessians, self.metric = gradients, hessians, metric
        self.lower, self.upper = lower, upper
        self.d, self.models, self.objectives = d, models, objectives
        self.is_diagonal = is_diagonal(&metric[0, 0], 1, d) and is_diagonal(
            &hessians[0, 0, 0], models, d)
        self.store = Buffer()
        self.step = <Lanes*>self.store.zeros(
            (d * (d + models + 4) + models * (models + 5)) * sizeof(Lanes))
        self.change = self.step + d
        self.is_free = self.change + d
        self.offsets = self.is_free + d
        self.values = self.offsets + models
        self.multipliers = self.values + models
        self.dual_slopes = self.multipliers + models
        self.slopes = self.dual_slopes + models
        self.pulls = self.slopes + models * d
        self.overlaps = self.pulls + d
        self.factor = self.overlaps + models * (models + 1)

    cdef inline Py_ssize_t first(self, Py_ssize_t i) noexcept:
        """The first column of row i that may not be 0, in any of the matrices."""
        return i if self.is_diagonal else 0

    cdef inline Py_ssize_t width(self) noexcept:
        """How many columns from there on may not be 0."""
        return 1 if self.is_diagonal else self.d

    cdef void look(self) noexcept:
        """The models' values without their offsets, and their slopes."""
        cdef Py_ssize_t d = self.d, first, i, k, v
        cdef Lanes bend, mean_slope
        cdef double gradient
        for k in range(self.models):
            fill(self.values[k], 0)
            for i in range(d):
                fill(bend, 0)
                first = self.first(i)
                add_weighted(bend, &self.hessians[k, i, first], 1, self.step + first, self.width())
                gradient = self.gradients[k, i]
                for v in range(LANES):
                    mean_slope[v] = gradient + 0.5 * bend[v]
                    self.slopes[k * d + i][v] = gradient + bend[v]
                add_products(self.values[k], 1, self.step[i], mean_slope, 1, 1)

    cdef void measure(self) noexcept:
        """The step's `length`. It leaves metric @ step in `pulls`."""
        cdef Py_ssize_t first, i, v
        for i in range(self.d):
            fill(self.pulls[i], 0)
            first = self.first(i)
            add_weighted(self.pulls[i], &self.metric[i, first], 1, self.step + first, self.width())
        fill(self.length, 0)
        add_products(self.length, 1, self.pulls, self.step, 1, self.d)
        for v in range(LANES):
            self.length[v] = sqrt(max(self.length[v], 0))

    cdef void combine_slopes(self) noexcept:
        """`change` becomes the rows of `slopes`, weighted by the multipliers and the damping."""
        cdef Py_ssize_t i
        for i in range(self.d):
            fill(self.change[i], 0)
            add_products(self.change[i], 1, self.damping, self.pulls[i], 1, 1)
            add_products(self.change[i], 1, self.multipliers, self.slopes + i, self.d, self.models)

    cdef void hold_at_bounds(self) noexcept:
        """A variable stays at its bound while the Lagrangian falls beyond it."""
        cdef Py_ssize_t i, v
        cdef bint falls_below
        self.combine_slopes()
        for i in range(self.d):
            for v in range(LANES):
                falls_below = self.change[i][v] > 0
                self.is_free[i][v] = not (falls_below & (self.step[i][v] <= self.lower[i])
                                          | ~falls_below & (self.step[i][v] >= self.upper[i]))

    cdef inline void put_lagrangian(self, Py_ssize_t i, Py_ssize_t j) noexcept:
        """That entry of its Hessian, in which a held variable stands alone."""
        cdef Lanes entry
        cdef Py_ssize_t v
        fill(entry, 0)
        add_weighted(entry, &self.metric[i, j], 1, self.damping, 1)
        add_weighted(entry, &self.hessians[0, i, j], self.d * self.d, self.multipliers, self.models)
        multiply(entry, self.is_free[i])
        multiply(entry, self.is_free[j])
        for v in range(LANES if i == j else 0):
            entry[v] += 1 - self.is_free[i][v]
        copy(self.factor[i * self.d + j], entry)

    cdef bint factorise_lagrangian(self) noexcept:
        """False if a lane's is not positive definite. That lane then has more damping."""
        cdef Py_ssize_t d = self.d, first, stop, i, j, v
        cdef bint has_failed = False
        cdef Lanes* row
        cdef Lanes* pivot_row
        # It is 0 in a lane once a pivot is not positive.
        cdef Lanes is_definite
        fill(is_definite, 1)
        # Column by column, since the entries of a row would wait for each other's divisions.
        for j in range(d):
            first = self.first(j)
            stop = first + self.width()
            for i in range(j, stop):
                self.put_lagrangian(i, j)
            pivot_row = self.factor + j * d
            add_products(pivot_row[j], -1, pivot_row, pivot_row, 1, j - first)
            for v in range(LANES):
                is_definite[v] = is_definite[v] if pivot_row[j][v] > 0 else 0
                pivot_row[j][v] = sqrt(pivot_row[j][v])
            for i in range(j + 1, stop):
                row = self.factor + i * d
                add_products(row[j], -1, row, pivot_row, 1, j)
                divide(row[j], pivot_row[j])
        for v in range(LANES):
            if not is_definite[v] and self.damping[v] < HOPELESS_DAMPING:
                self.damping[v], has_failed = 4 * self.damping[v], True
        return not has_failed

    cdef void whiten_slopes(self) noexcept:
        """Each row of `slopes` becomes the solution x of factor @ x = its free part."""
        cdef Py_ssize_t d = self.d, i, k
        cdef Lanes* row
        for i in range(d):
            for k in range(self.models + 1):
                row = self.slopes + k * d
                multiply(row[i], self.is_free[i])
                add_products(row[i], -1, self.factor + i * d, row, 1, i - self.first(i))
                divide(row[i], self.factor[i * d + i])

    cdef void balance(self) noexcept:
        """Coordinate ascent on the dual problem. The objectives' multipliers add up to 1."""
        cdef Py_ssize_t d = self.d, models = self.models, j, k, v, _
        cdef Lanes* overlaps
        self.whiten_slopes()
        for k in range(models):
            overlaps = self.overlaps + k * (models + 1)
            for j in range(models + 1):
                fill(overlaps[j], 0)
                add_products(overlaps[j], 1, self.slopes + k * d, self.slopes + j * d, 1, d)
            for v in range(LANES):
                self.dual_slopes[k][v] = self.offsets[k][v] + self.values[k][v]
            add_products(self.dual_slopes[k], -1, overlaps, self.multipliers, 1, models)
            add_products(self.dual_slopes[k], -1, overlaps + models, self.damping, 1, 1)
        for _ in range(SWEEPS * (models - 1)):
            for v in range(LANES):
                self.sweep(v)

    cdef void sweep(self, Py_ssize_t v) noexcept:
        cdef Py_ssize_t best = 0, worst = -1, k
        cdef double shift, curvature
        for k in range(self.objectives):
            if self.dual_slopes[k][v] > self.dual_slopes[best][v]:
                best = k
            if self.multipliers[k][v] > 0 and (
                    worst < 0 or self.dual_slopes[k][v] < self.dual_slopes[worst][v]):
                worst = k
        if worst >= 0 and worst != best:
            curvature = (self.overlap(best, best, v) + self.overlap(worst, worst, v)
                         - 2 * self.overlap(best, worst, v))
            shift = (self.dual_slopes[best][v] - self.dual_slopes[worst][v]) / max(curvature, 1e-30)
            shift = min(shift, self.multipliers[worst][v])
            self.add_to_multiplier(best, shift, v)
            self.add_to_multiplier(worst, -shift, v)
        for k in range(self.objectives, self.models):
            shift = self.dual_slopes[k][v] / max(self.overlap(k, k, v), 1e-30)
            shift = min(shift, LARGEST_MULTIPLIER - self.multipliers[k][v])
            self.add_to_multiplier(k, max(shift, -self.multipliers[k][v]), v)

    cdef inline double overlap(self, Py_ssize_t first, Py_ssize_t second, Py_ssize_t v) noexcept:
        return self.overlaps[first * (self.models + 1) + second][v]

    cdef void add_to_multiplier(self, Py_ssize_t model, double shift, Py_ssize_t v) noexcept:
        cdef Py_ssize_t k
        self.multipliers[model][v] += shift
        for k in range(self.models):
            self.dual_slopes[k][v] -= shift * self.overlap(k, model, v)

    cdef void advance(self, double radius) noexcept:
        """By the Newton step, and then back into the bounds and the radius."""
        cdef Py_ssize_t d = self.d, i, k, v
        cdef double excess
        self.combine_slopes()
        for i in range(d - 1, -1, -1):
            divide(self.change[i], self.factor[i * d + i])
            for k in range(self.first(i), i):
                add_products(self.change[k], -1, self.factor + i * d + k, self.change + i, 1, 1)
        for v in range(LANES):
            for i in range(d if self.damping[v] < HOPELESS_DAMPING else 0):
                self.step[i][v] = max(self.lower[i],
                                      min(self.step[i][v] - self.change[i][v], self.upper[i]))
        self.measure()
        for v in range(LANES):
            if self.damping[v] < HOPELESS_DAMPING:
                excess = self.length[v] / radius
                for i in range(d if excess > 1 else 0):
                    self.step[i][v] /= excess
                self.damping[v] *= min(max(excess * sqrt(excess), LEAST_FACTOR), GREATEST_FACTOR)

    cdef void find(self, double radius, double damping) noexcept:
        cdef Py_ssize_t i, k, _
        fill(self.damping, damping)
        for i in range(self.d):
            fill(self.step[i], 0)
        for k in range(self.models):
            fill(self.multipliers[k], 1.0 / self.objectives if k < self.objectives else 0)
        for _ in range(ITERATIONS):
            self.look()
            self.measure()
            self.hold_at_bounds()
            while not self.factorise_lagrangian():
                pass
            self.balance()
            self.advance(radius)
        self.look()

    def steps(self, const double[:, ::1] offsets not None, double radius, double steepness):
        """A step for each row of offsets, and what it adds to each model.

        `steepness` is roughly how much an objective changes over a step of length 1.
        """
        cdef Py_ssize_t count = offsets.shape[0], d = self.d, models = self.models
        cdef Py_ssize_t group, start, i, k, v
        cdef double damping = FIRST_DAMPING * steepness / radius
        if offsets.shape[1] != models or not radius > 0 or not damping > 0:
            raise ValueError("expected an offset per model, and a positive radius and steepness")
        cdef double* steps
        cdef double* changes
        result = new_matrix(count, d, &steps), new_matrix(count, models, &changes)
        for group in range((count + LANES - 1) // LANES):
            start = group * LANES
            for k in range(models):
                for v in range(LANES):
                    self.offsets[k][v] = offsets[min(start + v, count - 1), k]
            self.find(radius, damping)
            for v in range(min(LANES, count - start)):
                for i in range(d):
                    steps[(start + v) * d + i] = self.step[i][v]
                for k in range(models):
                    changes[(start + v) * models + k] = self.values[k][v]
        return result
