"""What every encoding offers to solvers."""
from libc.math cimport log1p
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from emo_ext.bits cimport lowest_bit
from emo_ext.memory cimport check_indices, new_matrix
from emo_ext.population cimport Population, new_population, row
from emo_ext.rng cimport Rng, random_bits, uniform
from emo_ext.signals cimport allow_signals
from emo_ext.simd cimport loops


cdef void swap_uniformly(Rng rng, double* first, double* second, Py_ssize_t count) noexcept:
    cdef Py_ssize_t start, j
    cdef uint64_t swapped
    for start in range(0, count, 64):
        swapped = random_bits(rng) >> max(64 - (count - start), 0)
        while swapped:
            j = start + lowest_bit(swapped)
            first[j], second[j] = second[j], first[j]
            swapped &= swapped - 1


cdef int start_picker(Picker* picker, double probability) except -1:
    if not 0 <= probability <= 1:
        raise ValueError("a probability must lie in 0..1")
    picker.inverse_log = 1 / log1p(-max(probability, 1e-300))
    picker.gap, picker.left = -1, 0
    return 0


cdef void refill_picker(Picker* picker, Rng rng) noexcept:
    cdef double[64] logarithms
    cdef Py_ssize_t i
    for i in range(64):
        logarithms[i] = 1 - uniform(rng)
    loops.logarithms(logarithms, 64)
    for i in range(64):
        picker.gaps[i] = <Py_ssize_t>min(logarithms[i] * picker.inverse_log, 1e18)
    picker.left = 64


cdef class Variation:
    """An instance draws numbers ahead, so it serves one run."""

    def __init__(self, Py_ssize_t variables, double crossover_probability):
        if variables < 1:
            raise ValueError("there must be a variable")
        self.variables, self.crossover_probability = variables, crossover_probability

    cdef void sample(self, Rng rng, double* x) noexcept:
        pass

    cdef void cross(self, Rng rng, double* first, double* second) noexcept:
        pass

    cdef void mutate(self, Rng rng, double* x) noexcept:
        pass

    cdef void mate(self, Rng rng, const double* mother, const double* father, double* first,
                   double* second, bint both) noexcept:
        memcpy(first, mother, self.variables * sizeof(double))
        memcpy(second, father, self.variables * sizeof(double))
        if self.crossover_probability >= 1 or uniform(rng) < self.crossover_probability:
            self.cross(rng, first, second)
        self.mutate(rng, first)
        if both:
            self.mutate(rng, second)

    def random(self, Py_ssize_t count, Rng rng not None):
        """`count` uniform solutions, a row each."""
        cdef double* x
        cdef Py_ssize_t i
        result = new_matrix(count, self.variables, &x)
        for i in range(count):
            allow_signals(i)
            self.sample(rng, x + i * self.variables)
        return result

    def breed(self, Population population not None, const Py_ssize_t[::1] parents not None,
              Py_ssize_t count, Rng rng not None):
        """`count` unevaluated children. Parent r of 2n mates with parent n + r, and all first
        children come before the second ones."""
        cdef Py_ssize_t pairs = parents.shape[0] // 2, r
        check_indices(parents, population.size)
        if population.layout.f != self.variables or not 0 <= count <= 2 * pairs:
            raise ValueError("the parents do not fit the operators or the number of children")
        cdef Population children = new_population(population.layout, 2 * pairs)
        for r in range(min(pairs, count)):
            allow_signals(r)
            self.mate(rng, row(population, parents[r]), row(population, parents[pairs + r]),
                      row(children, r), row(children, pairs + r), pairs + r < count)
        children.size = count
        return children
