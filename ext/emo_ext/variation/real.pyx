"""Simulated binary crossover, polynomial mutation and differential evolution.

Children are clipped to the bounds, as in PlatEMO.
"""
cimport cython
from libc.math cimport isfinite, pow
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from emo_ext.rng cimport Rng, random_bits, uniform
from emo_ext.simd cimport loops
from emo_ext.variation.base cimport Picker, Variation, next_pick, start_picker


cdef inline double clip(double value, double low, double high) noexcept:
    return min(max(value, low), high)


cdef inline double above_zero(uint64_t bits) noexcept:
    """A uniform number in (0, 1], from the highest 53 of these random bits."""
    return (<int64_t>(bits >> 11) + 1) * (1.0 / 9007199254740992.0)


cdef inline double power(double base, double exponent) noexcept:
    cdef double fourth
    if exponent != 21:
        return pow(base, exponent)
    # The usual index of 20.
    fourth = (base * base) * (base * base)
    return (fourth * fourth) * (fourth * fourth) * (fourth * base)


cdef inline void draw_mutation(Mutation* mutation, Rng rng, double* place,
                               Py_ssize_t variable) noexcept:
    cdef bint upwards = random_bits(rng) & 1
    cdef double u = uniform(rng)
    mutation.place, mutation.variable = place, variable
    mutation.upwards, mutation.uniform = upwards, u


cdef inline double before_root(RealVariation variation, const Mutation* mutation) noexcept:
    """The usual formula up to its root. Its two halves mirror each other; a table spares the
    branch."""
    cdef double low = variation.lower[mutation.variable], high = variation.upper[mutation.variable]
    cdef double[2] room_behind = [high - mutation.place[0], mutation.place[0] - low]
    cdef double share = room_behind[mutation.upwards], u = mutation.uniform
    if high - low != 1:  # all that follows would wait for the division
        share /= high - low
    return u + (1 - u) * power(share, variation.mutation_index + 1)


cdef inline double after_root(RealVariation variation, const Mutation* mutation,
                              double root) noexcept:
    """The mutated value."""
    cdef double low = variation.lower[mutation.variable], high = variation.upper[mutation.variable]
    cdef double step = (1 - root) * (high - low)
    return clip(mutation.place[0] + (2 * <int>mutation.upwards - 1) * step, low, high)


cdef inline double mutated(RealVariation variation, const Mutation* mutation) noexcept:
    cdef double root = pow(before_root(variation, mutation), 1 / (variation.mutation_index + 1))
    return after_root(variation, mutation, root)


cdef inline bint can_postpone(RealVariation variation) noexcept:
    """A subclass has its own `perturb`, which may draw again once it knows the value."""
    return type(variation) is RealVariation


cdef void apply_postponed(RealVariation variation) noexcept:
    cdef const Mutation* mutations = variation.postponed
    cdef double[MOST_POSTPONED] roots
    cdef double exponent = 1 / (variation.mutation_index + 1)
    cdef Py_ssize_t count = variation.postponed_count, i
    for i in range(count):
        roots[i] = before_root(variation, mutations + i)
    for i in range(count):
        roots[i] = pow(roots[i], exponent)
    for i in range(count):
        mutations[i].place[0] = after_root(variation, mutations + i, roots[i])
    variation.postponed_count = 0


cdef inline void postpone_mutations(RealVariation variation, Rng rng, double* first,
                                    double* second, bint both) noexcept:
    """The two children count as one row, since the end of each loop is a mispredicted branch."""
    cdef (double*)[2] children = [first, second]
    cdef Py_ssize_t d = variation.variables, size = 2 * d if both else d, child, j
    cdef Py_ssize_t pick = next_pick(&variation.picker, rng, -1, size)
    while pick < size:
        child = pick >= d
        j = pick - child * d
        if variation.lower[j] < variation.upper[j]:
            draw_mutation(variation.postponed + variation.postponed_count, rng,
                          children[child] + j, j)
            variation.postponed_count += 1
            if variation.postponed_count == MOST_POSTPONED:
                apply_postponed(variation)
        pick = next_pick(&variation.picker, rng, pick, size)


cdef inline void cross_from(RealVariation variation, Rng rng, const double* mother,
                            const double* father, double* first, double* second) noexcept:
    """A random word says which of 64 variables are crossed."""
    cdef Py_ssize_t start, count
    cdef uint64_t crossed
    cdef const double* last_used
    for start in range(0, variation.variables, 64):
        if variation.spreads_left < 64:
            variation.draw_spreads(rng)
        count = min(variation.variables - start, 64)
        crossed = random_bits(rng) >> (64 - count)
        last_used = loops.cross(mother + start, father + start, first + start, second + start,
                                &variation.lower[start], &variation.upper[start], count, crossed,
                                &variation.spreads[variation.spreads_left])
        variation.spreads_left = last_used - &variation.spreads[0]


cdef class RealVariation(Variation):
    def __init__(self, const double[::1] lower not None, const double[::1] upper not None,
                 double crossover_probability, double crossover_index,
                 double mutation_probability, double mutation_index):
        cdef Py_ssize_t j
        Variation.__init__(self, lower.shape[0], crossover_probability)
        if upper.shape[0] != lower.shape[0] or not (crossover_index >= 0 <= mutation_index):
            raise ValueError("bounds must have one length, and indices must not be negative")
        for j in range(self.variables):
            if not (isfinite(upper[j] - lower[j]) and lower[j] <= upper[j]):
                raise ValueError("bounds must be finite and in order")
        self.lower, self.upper = lower, upper
        self.crossover_index, self.mutation_index = crossover_index, mutation_index
        start_picker(&self.picker, mutation_probability)

    cdef void sample(self, Rng rng, double* x) noexcept:
        cdef Py_ssize_t j
        for j in range(self.variables):
            x[j] = min(self.lower[j] + uniform(rng) * (self.upper[j] - self.lower[j]),
                       self.upper[j])

    cdef void draw_spreads(self, Rng rng) noexcept:
        cdef uint64_t[SPREADS_AHEAD] bits
        cdef Py_ssize_t i
        for i in range(SPREADS_AHEAD):
            bits[i] = random_bits(rng)
        # They are used from the top and renewed below 64, so few variables never reach the lowest.
        cdef Py_ssize_t unreached = max(64 - self.variables, 0) // 8 * 8
        loops.to_spreads(bits + unreached, SPREADS_AHEAD - unreached,
                         1 / (self.crossover_index + 1), self.spreads + unreached)
        self.spreads_left = SPREADS_AHEAD

    cdef void cross(self, Rng rng, double* first, double* second) noexcept:
        cross_from(self, rng, first, second, first, second)

    cdef double perturb(self, Rng rng, double value, Py_ssize_t j) noexcept:
        if self.lower[j] == self.upper[j]:
            return value
        cdef Mutation mutation
        draw_mutation(&mutation, rng, &value, j)
        return mutated(self, &mutation)

    cdef void mutate(self, Rng rng, double* x) noexcept:
        cdef Py_ssize_t j = next_pick(&self.picker, rng, -1, self.variables)
        while j < self.variables:
            x[j] = self.perturb(rng, x[j], j)
            j = next_pick(&self.picker, rng, j, self.variables)

    cdef void mate(self, Rng rng, const double* mother, const double* father, double* first,
                   double* second, bint both) noexcept:
        if not self.is_postponing:
            Variation.mate(self, rng, mother, father, first, second, both)
            return
        if self.crossover_probability >= 1 or uniform(rng) < self.crossover_probability:
            cross_from(self, rng, mother, father, first, second)
        else:
            memcpy(first, mother, self.variables * sizeof(double))
            memcpy(second, father, self.variables * sizeof(double))
        postpone_mutations(self, rng, first, second, both)

    def mutate_in_place(self, double[:, ::1] x not None, Rng rng not None):
        """Each row of x, which must lie within the bounds."""
        cdef Py_ssize_t i
        if x.shape[1] != self.variables:
            raise ValueError(f"expected {self.variables} columns, got {x.shape[1]}")
        for i in range(x.shape[0]):
            if can_postpone(self):
                postpone_mutations(self, rng, &x[i, 0], NULL, False)
            else:
                self.mutate(rng, &x[i, 0])
        apply_postponed(self)

    def breed(self, population, parents, count, rng):
        self.is_postponing = can_postpone(self)
        try:
            children = Variation.breed(self, population, parents, count, rng)
            apply_postponed(self)
        finally:
            self.is_postponing, self.postponed_count = False, 0
        return children

    cdef void differential(self, Rng rng, const double* base, const double* a, const double* b,
                           double scale, double rate, double* child) noexcept:
        cdef Py_ssize_t j
        loops.add_difference(base, a, b, scale, &self.lower[0], &self.upper[0], self.variables,
                             child)
        if rate < 1:
            for j in range(self.variables):
                if uniform(rng) >= rate:
                    child[j] = base[j]
        self.mutate(rng, child)


cdef enum:
    STEPS_AHEAD = 256
    # At the usual rate of one mutation a child, only 7% of children have more than so many.
    USUAL_MUTATIONS = 2


@cython.final
cdef class SerialVariation(RealVariation):
    """The same operators, for a solver in which each child waits for the last one.

    Polynomial mutation takes a slow root, which depends on the room up to the bound. But the bound
    only cuts off the tail of the steps' distribution. So steps are drawn ahead in vectors, as if
    there were no bound, and the few that overshoot are drawn again by the usual formula.
    """
    # In ranges of a variable.
    cdef double[STEPS_AHEAD] steps
    cdef Py_ssize_t steps_left

    cdef void draw_steps(self, Rng rng) noexcept:
        """Each is 1 - u^(1/(index+1)), with a random sign."""
        cdef uint64_t[STEPS_AHEAD] bits
        cdef Py_ssize_t i
        for i in range(STEPS_AHEAD):
            bits[i] = random_bits(rng)
            self.steps[i] = above_zero(bits[i])
        loops.logarithms(self.steps, STEPS_AHEAD)
        loops.exponentials(self.steps, STEPS_AHEAD, 1 / (self.mutation_index + 1))
        for i in range(STEPS_AHEAD):
            self.steps[i] = (1 - self.steps[i]) * (2 * <int>(bits[i] & 1) - 1)
        self.steps_left = STEPS_AHEAD

    cdef double perturb(self, Rng rng, double value, Py_ssize_t j) noexcept:
        if not self.steps_left:
            self.draw_steps(rng)
        self.steps_left -= 1
        cdef double low = self.lower[j], high = self.upper[j], step = self.steps[self.steps_left]
        cdef double moved = value + step * (high - low)
        if low <= moved <= high:
            return moved
        # The direction must stay, since each has half of the steps however near its bound is.
        cdef Mutation again = Mutation(&value, j, step > 0, uniform(rng))
        return mutated(self, &again)

    cdef void mutate(self, Rng rng, double* x) noexcept:
        """A loop over the mutations would end unpredictably, which costs more than they do. So the
        first few are always made, with a step of 0 once the row has no more."""
        cdef Picker* picker = &self.picker
        cdef Py_ssize_t d = self.variables, pick = picker.gap, is_picked, j, _
        cdef double low, high, step, moved
        if min(picker.left, self.steps_left) < USUAL_MUTATIONS:
            RealVariation.mutate(self, rng, x)
            return
        for _ in range(USUAL_MUTATIONS):
            is_picked, j = pick < d, min(pick, d - 1)
            low, high = self.lower[j], self.upper[j]
            step = self.steps[self.steps_left - 1] * is_picked
            moved = x[j] + step * (high - low)
            if not low <= moved <= high:
                break
            x[j] = moved
            self.steps_left -= is_picked
            picker.left -= is_picked
            pick += (1 + picker.gaps[picker.left]) * is_picked
        if pick < d:  # one has overshot, or there are more
            picker.gap = pick
            RealVariation.mutate(self, rng, x)
        else:
            picker.gap = pick - d
