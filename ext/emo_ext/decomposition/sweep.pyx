"""One generation of MOEA/D. Its variants differ only in the parts handed to `Sweep`."""
import numpy as np

cimport cython
from libc.math cimport NAN, isnan
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from emo_ext.decomposition.scalarising cimport Scalariser, is_hopeful
from emo_ext.evaluator cimport Evaluator, spent
from emo_ext.memory cimport check_indices
from emo_ext.population cimport Population, check_layout, new_population, row
from emo_ext.rng cimport Rng, below, uniform
from emo_ext.simd cimport GROUP, loops
from emo_ext.variation.base cimport Variation
from emo_ext.variation.real cimport RealVariation

from emo_ext import evaluator as books

cdef double HOPELESS = books.HOPELESS


cdef inline Py_ssize_t draw_into_place(Rng rng, Py_ssize_t* pool, Py_ssize_t size,
                                       Py_ssize_t place) noexcept:
    """One step of a shuffle, so that a pool is only shuffled as far as it is read."""
    cdef Py_ssize_t other = place + below(rng, size - place), drawn = pool[other]
    pool[other] = pool[place]
    pool[place] = drawn
    return drawn


cdef void move_into_place(Py_ssize_t* pool, Py_ssize_t size, Py_ssize_t member,
                          Py_ssize_t place) noexcept:
    cdef Py_ssize_t i
    for i in range(place, size):
        if pool[i] == member:
            pool[i], pool[place] = pool[place], member
            return


cdef object groups_of(const Py_ssize_t[:, ::1] neighbours):
    cdef Py_ssize_t n = neighbours.shape[0], count = (n + GROUP - 1) // GROUP, group, i, j
    cdef int32_t[:, ::1] groups = np.zeros((n + 1, count + 1), np.int32)
    cdef Py_ssize_t[::1] met_by = np.full(count, -1, np.intp)
    for i in range(n + 1):
        for j in range(neighbours.shape[1] if i < n else count):
            group = neighbours[i, j] // GROUP if i < n else j
            if met_by[group] != i:
                groups[i, 0] += 1
                met_by[group], groups[i, groups[i, 0]] = i, group
    return groups


cdef class Breeder:
    """The first child of two pool members, by the encoding's crossover and mutation."""

    def __init__(self, Variation variation not None):
        self.variation = variation

    cdef void breed(self, Rng rng, const double* own, const double* a, const double* b,
                    double* child, double* spare) noexcept:
        self.variation.mate(rng, a, b, child, spare, False)


@cython.final
cdef class DifferentialBreeder(Breeder):
    """The subproblem's own solution, moved by the difference of two pool members."""
    cdef double scale, rate

    def __init__(self, RealVariation variation not None, double scale, double rate):
        self.variation, self.scale, self.rate = variation, scale, rate

    cdef void breed(self, Rng rng, const double* own, const double* a, const double* b,
                    double* child, double* spare) noexcept:
        (<RealVariation>self.variation).differential(rng, own, a, b, self.scale, self.rate, child)


@cython.final
cdef class PythonBreeder(Breeder):
    """`function(own, a, b)` makes the children of a whole generation, with a row for each."""
    cdef object function

    def __init__(self, Variation variation not None, function):
        self.variation, self.function = variation, function


@cython.final
cdef class PythonScalariser(Scalariser):
    """`function(f, weights, ideal)` gives the value of each row of f for that row of weights. The
    sweep calls it once a generation, and looks the values up."""
    cdef object function
    # For each subproblem, the value of the child that is being offered.
    cdef double[::1] offered

    def __init__(self, weights, function):
        Scalariser.__init__(self, weights)
        self.function, self.offered = function, np.zeros(self.count)

    cdef double value(self, const double* f, Py_ssize_t k) noexcept:
        return self.offered[k]

    cdef object of_pairs(self, f, subproblems):
        if not len(f):
            return np.empty(0)
        ideal = self.ideal_point if self.ideal[0] < np.inf else f.min(axis=0)
        values = self.function(f, np.asarray(self.weights)[subproblems], ideal)
        return np.array(values, float).reshape(len(f))

    def values(self, f, const double[::1] ideal not None):
        self.ideal[:] = ideal
        everyone = np.tile(np.arange(self.count), len(f))
        return self.of_pairs(np.repeat(f, self.count, axis=0), everyone).reshape(-1, self.count)

    def best_rows(self, f):
        return self.values(f, self.ideal_point).argmin(axis=0)


cdef class Screen:
    cdef bint admits(self, Sweep sweep, const double* child, Py_ssize_t subproblem) except -1:
        return True

    cdef void notice(self, const double* f, Py_ssize_t k) noexcept:
        pass


cdef inline void offer(Sweep sweep, const double* child, const Py_ssize_t* pool, Py_ssize_t size,
                       const int32_t* groups) noexcept:
    """A vector pass shows that most children beat nobody in the pool."""
    sweep.scalariser.prepare(sweep.population, sweep.changed)
    sweep.changed = False
    cdef bint bounded = sweep.scalariser.aim(child + sweep.population.layout.f)
    if (not bounded or loops.mark_hopeful(&sweep.scalariser.bounds, groups + 1, groups[0])
            or sweep.constrained):
        sweep.challenge(child, pool, size, bounded)


@cython.final
cdef class Sweep:
    """Owns a population with one solution per subproblem, and changes it in place.

    A child's pool is its neighbourhood with `neighbourhood_probability`, else everyone. It
    replaces up to `replacements` (0: any number) of the pool members that it equals or beats;
    if `strict`, only those it beats. `mates` limits the parents to so many first members of a pool.
    """

    def __init__(self, Evaluator evaluator not None, Population population, neighbours,
                 Scalariser scalariser not None, Breeder breeder not None, Rng rng not None, *,
                 double neighbourhood_probability=1, Py_ssize_t replacements=0,
                 bint strict=False, Py_ssize_t mates=0):
        self.mates = max(mates, 2) if mates else scalariser.count
        self.evaluator, self.scalariser, self.breeder = evaluator, scalariser, breeder
        self.rng, self.neighbourhood_probability = rng, neighbourhood_probability
        self.replacements, self.strict, self.tolerance = replacements, strict, -1
        scalariser.bounds.strict = strict
        if (breeder.variation.variables != evaluator.layout.f
                or scalariser.ideal.shape[0] != evaluator.layout.violation - evaluator.layout.f):
            raise ValueError("the parts belong to different problems")
        self.everyone = np.arange(scalariser.count, dtype=np.intp)
        self.set_neighbours(neighbours)
        self.set_population(population)

    def set_neighbours(self, neighbours):
        neighbours = np.array(neighbours, dtype=np.intp, order="C")
        if len(neighbours) != self.scalariser.count or neighbours.shape[1] < 2:
            raise ValueError("every subproblem needs at least two neighbours")
        check_indices(neighbours.ravel(), self.scalariser.count)
        self.neighbours, self.groups = neighbours, groups_of(neighbours)
        self.beaten = np.empty(max(neighbours.shape), np.intp)

    def set_population(self, Population population):
        cdef Py_ssize_t i
        check_layout(population, self.evaluator.layout)
        if population.size != self.scalariser.count:
            raise ValueError("there must be one solution per subproblem")
        self.population, self.changed = population[np.arange(population.size)], True
        self.scalariser.forget()
        for i in range(population.size):
            self.observe(row(population, i))

    def relax(self, double tolerance, bint lenient):
        """From now on the scalar value decides between violations that are equal or both within
        the tolerance, and infeasible solutions count for the ideal point. If `lenient`, a child
        also wins there by a smaller violation."""
        cdef bint first = self.tolerance < 0
        self.tolerance, self.lenient = min(max(tolerance, 0.0), HOPELESS), lenient
        if first:
            self.set_population(self.population)

    cdef void observe(self, const double* solution) noexcept:
        cdef double violation = solution[self.population.layout.violation]
        if violation > 0:
            self.constrained = True
            if violation <= HOPELESS:
                self.worst_violation = max(self.worst_violation, violation)
            if violation > HOPELESS or self.tolerance < 0:
                return
        self.scalariser.observe(solution + self.population.layout.f)

    cdef int compare_infeasible(self, const double* child, const double* incumbent,
                                Py_ssize_t k) noexcept:
        cdef Py_ssize_t f = self.population.layout.f, violation = self.population.layout.violation
        cdef double ours = child[violation], theirs = incumbent[violation]
        cdef int order = (ours > theirs) - (ours < theirs)
        if self.tolerance < 0 or (order < 0 and self.lenient) or (
                order and max(ours, theirs) > self.tolerance):
            return order
        return self.scalariser.compare(child + f, incumbent + f, k)

    cdef void replace(self, Py_ssize_t k, const double* solution) noexcept:
        memcpy(row(self.population, k), solution, self.population.layout.width * sizeof(double))
        self.scalariser.held[k], self.changed = NAN, True
        if self.screen is not None:
            self.screen.notice(solution + self.population.layout.f, k)

    cdef void challenge(self, const double* child, const Py_ssize_t* pool, Py_ssize_t size,
                        bint bounded) noexcept:
        """Under a limit the first two of the pool, its parents, give way first; then any others."""
        cdef Py_ssize_t f = self.population.layout.f, violation = self.population.layout.violation
        cdef Py_ssize_t* beaten = &self.beaten[0]
        cdef Py_ssize_t count = 0, place, k
        cdef const double* incumbent
        cdef int order
        # Few are hopeful, and listing them first spares a branch for each of the others.
        for k in pool[:size]:
            beaten[count] = k
            count += not bounded or self.constrained or is_hopeful(&self.scalariser.bounds, k)
        size, count = count, 0
        for k in beaten[:size]:
            incumbent = row(self.population, k)
            if self.constrained and child[violation] + incumbent[violation] > 0:
                order = self.compare_infeasible(child, incumbent, k)
            elif bounded and not is_hopeful(&self.scalariser.bounds, k):
                continue
            else:
                order = self.scalariser.compare(child + f, incumbent + f, k)
            beaten[count] = k
            count += order + self.strict <= 0
        cdef Py_ssize_t allowed = min(self.replacements or count, count)
        for place in range(allowed):
            k = beaten[place]
            if allowed < count and k != pool[0] and k != pool[1]:
                k = draw_into_place(self.rng, beaten, count, place)
            self.replace(k, child)
            if bounded and not self.constrained:
                # This renews its value. Without one it would look hopeful to the next children.
                self.scalariser.compare(child + f, child + f, k)

    def generation(self, const Py_ssize_t[::1] turns=None):
        """Give every subproblem a turn, or these, while the budget lasts. Returns the children."""
        if isinstance(self.breeder, PythonBreeder) or isinstance(self.scalariser, PythonScalariser):
            return self.generation_at_once(turns)
        cdef Population population = self.population
        cdef Py_ssize_t count = population.size if turns is None else turns.shape[0], turn
        if turns is not None:
            check_indices(turns, population.size)
        cdef Population children = new_population(population.layout, count + 1)
        cdef double* spare = row(children, count)
        cdef double* child = children.data
        cdef Py_ssize_t* pool
        cdef const int32_t* groups
        cdef Py_ssize_t size, mates, first, second, i
        cdef Rng rng = self.rng
        children.size = 0
        for turn in range(count):
            if spent(self.evaluator):
                break
            i = turn if turns is None else turns[turn]
            if self.neighbourhood_probability >= 1 or uniform(rng) < self.neighbourhood_probability:
                pool, size = &self.neighbours[i, 0], self.neighbours.shape[1]
                groups = &self.groups[i, 0]
            else:
                pool, size = &self.everyone[0], population.size
                groups = &self.groups[size, 0]
            mates = min(size, self.mates)
            first = draw_into_place(rng, pool, mates, 0)
            second = draw_into_place(rng, pool, mates, 1)
            self.breeder.breed(rng, row(population, i), row(population, first),
                               row(population, second), child, spare)
            if not self.evaluator.evaluate_row(child):
                continue
            self.observe(child)
            if self.screen is None or self.screen.admits(self, child, i):
                offer(self, child, pool, size, groups)
            children.size += 1
            child += population.layout.width
        return children

    def generation_at_once(self, const Py_ssize_t[::1] turns=None):
        """Likewise, but all children are bred and evaluated before the first is offered."""
        if turns is None:
            turns = np.arange(self.population.size)
        check_indices(turns, self.population.size)
        if spent(self.evaluator) or not turns.shape[0]:
            return new_population(self.population.layout, 0)
        matings = draw_matings(self, turns)
        cdef Population children = evaluated_children(self, matings)
        cdef Py_ssize_t i
        for i in range(children.size):
            self.observe(row(children, i))
        offer_all(self, children, matings[self.evaluator.answered()])
        return children


# The columns of a mating: the subproblem, two parents, and the pool's row in `Sweep.groups`.
cdef enum:
    OWN, FIRST, SECOND, POOL


cdef Py_ssize_t* members_of(Sweep sweep, Py_ssize_t pool, Py_ssize_t* size) noexcept:
    if pool < sweep.population.size:
        size[0] = sweep.neighbours.shape[1]
        return &sweep.neighbours[pool, 0]
    size[0] = sweep.population.size
    return &sweep.everyone[0]


cdef object draw_matings(Sweep sweep, const Py_ssize_t[::1] turns):
    cdef Py_ssize_t[:, ::1] matings = np.empty((turns.shape[0], 4), np.intp)
    cdef Py_ssize_t* members
    cdef Py_ssize_t size, i
    cdef bint is_local
    for i in range(turns.shape[0]):
        is_local = uniform(sweep.rng) < sweep.neighbourhood_probability
        matings[i, OWN] = turns[i]
        matings[i, POOL] = turns[i] if is_local else sweep.population.size
        members = members_of(sweep, matings[i, POOL], &size)
        matings[i, FIRST] = draw_into_place(sweep.rng, members, min(size, sweep.mates), 0)
        matings[i, SECOND] = draw_into_place(sweep.rng, members, min(size, sweep.mates), 1)
    return np.asarray(matings)


cdef Population evaluated_children(Sweep sweep, const Py_ssize_t[:, ::1] matings):
    cdef Population parents = sweep.population
    cdef Py_ssize_t count = matings.shape[0], i
    if isinstance(sweep.breeder, PythonBreeder):
        x = (<PythonBreeder>sweep.breeder).function(*parents.x[np.asarray(matings).T[:POOL]])
        if len(x) != count:
            raise ValueError("expected a child per turn")
        return sweep.evaluator.evaluate_points(x)
    cdef Population children = new_population(parents.layout, count + 1)
    for i in range(count):
        sweep.breeder.breed(sweep.rng, row(parents, matings[i, OWN]),
                            row(parents, matings[i, FIRST]), row(parents, matings[i, SECOND]),
                            row(children, i), row(children, count))
    children.size = count
    return sweep.evaluator.evaluate(children)


cdef tuple tabulated(Sweep sweep, Population children, matings):
    """Has a PythonScalariser value the feasible solutions: the members for their own subproblems,
    and the children for their pools. Returns where each child's part of the latter ends, their
    subproblems, and their values."""
    cdef PythonScalariser scalariser = sweep.scalariser
    cdef Population population = sweep.population
    members = np.flatnonzero(population.violation == 0)
    pools = [*np.asarray(sweep.neighbours), np.asarray(sweep.everyone), members[:0]]
    offered = [pools[i] for i in np.where(children.violation == 0, matings[:, POOL], -1).tolist()]
    sizes = np.array([len(each) for each in offered], np.intp)
    subproblems = np.concatenate([members, *offered])
    f = np.concatenate([population.f[members], np.repeat(children.f, sizes, axis=0)])
    values = scalariser.of_pairs(f, subproblems)
    np.asarray(scalariser.held)[members] = values[:len(members)]
    return np.cumsum(sizes), subproblems[len(members):], values[len(members):]


cdef int offer_all(Sweep sweep, Population children, const Py_ssize_t[:, ::1] matings) except -1:
    cdef const Py_ssize_t[::1] ends, subproblems
    cdef const double[::1] values
    cdef PythonScalariser table = None
    cdef Py_ssize_t* members
    cdef Py_ssize_t start = 0, end = 0, size, pair, i
    if isinstance(sweep.scalariser, PythonScalariser):
        table = sweep.scalariser
        ends, subproblems, values = tabulated(sweep, children, np.asarray(matings))
    for i in range(children.size):
        if table is not None:
            start, end = end, ends[i]
        for pair in range(start, end):
            table.offered[subproblems[pair]] = values[pair]
        if sweep.screen is None or sweep.screen.admits(sweep, row(children, i), matings[i, OWN]):
            members = members_of(sweep, matings[i, POOL], &size)
            move_into_place(members, size, matings[i, FIRST], 0)
            move_into_place(members, size, matings[i, SECOND], 1)
            offer(sweep, row(children, i), members, size, &sweep.groups[matings[i, POOL], 0])
        for pair in range(start, end):
            if isnan(table.held[subproblems[pair]]):  # the child has taken that place
                table.held[subproblems[pair]] = values[pair]
    return 0
