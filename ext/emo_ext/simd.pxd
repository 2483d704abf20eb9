# Vector loops, chosen at run time.
#
# They read points in *blocks*: 32 points at a time, column by column. Unused places hold NaN,
# for which every comparison is false.
from libc.stdint cimport int8_t, int32_t, uint8_t, uint32_t, uint64_t

from emo_ext.memory cimport Buffer

cdef extern from "emo_ext/loops/table.h" nogil:
    enum: BLOCK "EMO_BLOCK"
    enum: LONGEST_RUN "EMO_LONGEST_RUN"
    Py_ssize_t blocks_for "EMO_BLOCKS"(Py_ssize_t n)

    # One variable's part in a correlation: 1 - weight + weight * exp(-r) * (1 + linear * r +
    # square * r^2). If it is unordered, r is 0 between equal values and infinite between others.
    ctypedef struct Factor "emo_factor":
        double weight, linear, square
        bint unordered
    enum: MOMENTS "EMO_MOMENTS"
    enum: EXPONENTS "EMO_EXPONENTS"

    # Subproblems lie in *groups*, as points do in blocks. A form combines the terms weight * gap.
    enum: GROUP "EMO_GROUP"
    ctypedef enum Form "emo_form":
        LARGEST_TERM "EMO_LARGEST_TERM"
        SUM_OF_TERMS "EMO_SUM_OF_TERMS"
        PBI "EMO_PBI"
    ctypedef struct Subproblems "emo_subproblems":
        Form form
        # May ties be ruled out too? Only sums are exact enough.
        bint strict
        Py_ssize_t objectives
        double theta
        double* weights
        double* gaps
        double* held
        uint8_t* hopeful

    ctypedef struct Loops "emo_loops":
        const char* name
        # There are m orders of the points, and each gives the point at every place a prefix, by its
        # length. Row i of `bits` becomes what all of point i's prefixes share; rows span multiples
        # of 4 words. `work` holds 8 n + 8 words.
        void mark_dominators(const Py_ssize_t* orders, const int32_t* prefixes, Py_ssize_t n,
                             Py_ssize_t m, uint64_t* bits, Py_ssize_t* counts,
                             uint64_t* work) noexcept
        # The sets of block points that are nowhere above, and nowhere below, `point`.
        void compare(const double* blocks, Py_ssize_t n, Py_ssize_t m, const double* point,
                     uint64_t* at_most, uint64_t* at_least) noexcept
        # Does any point in the blocks last, previous[last], ... dominate `point`, or equal it
        # unless `strict` is set?
        # `sketches` holds the same blocks in a byte per value, by a map that keeps the order, and
        # `sketch` a block full of the point. They rule out most blocks; column 0 is not consulted.
        bint chain_dominates(const double* blocks, const int8_t* sketches,
                             const Py_ssize_t* previous, Py_ssize_t last, Py_ssize_t m,
                             const double* point, const int8_t* sketch, bint strict) noexcept
        # The first block point with the largest (absolute) dot product with `point`.
        Py_ssize_t largest_product(const double* blocks, Py_ssize_t n, Py_ssize_t m,
                                   const double* point, bint absolute) noexcept
        # Lowers nearest[j] to the squared distance from `point` to block point j, and returns
        # the least such distance. `nearest` must span whole blocks.
        double lower_distances(const double* blocks, Py_ssize_t n, Py_ssize_t m,
                               const double* point, double* nearest) noexcept nogil
        # For a block of points in single precision: the unit vector with the largest absolute dot
        # product, and its lead over the next. `units` are blocks of 4, padded with zeros.
        void likely_lines(const float* units, Py_ssize_t count, Py_ssize_t m, const float* block,
                          int32_t* lines, float* leads) noexcept
        # For the exponents 1 to EXPONENTS and then infinity, the first point with the least norm of
        # its weighted values, which must not be negative. `work` is a row.
        void least_norms(const double* blocks, Py_ssize_t n, Py_ssize_t m, const double* weights,
                         double* work, Py_ssize_t* winners) noexcept
        # Sets a group's `hopeful` bits, save where the form surely exceeds `held`. Is any set?
        bint mark_hopeful(const Subproblems* all, const int32_t* groups, Py_ssize_t count) noexcept
        # Stably sorts the places of up to LONGEST_RUN values by all but their last 11 bits. Lists
        # each rank whose value is in that way equal to the next, and counts them.
        Py_ssize_t sort_places(const double* values, Py_ssize_t stride, Py_ssize_t n,
                               Py_ssize_t* places, int32_t* ties) noexcept
        # In place, for n a multiple of 8: ln(x) of positive normal numbers, and exp(factor * x).
        void logarithms(double* values, Py_ssize_t n) noexcept
        void exponentials(double* values, Py_ssize_t n, double factor) noexcept
        # The same, with the exponent held within 650 of 0.
        void bounded_exponentials(double* values, Py_ssize_t n, double factor) noexcept
        # child = base + scale * (a - b), within the bounds.
        void add_difference(const double* base, const double* a, const double* b, double scale,
                            const double* lower, const double* upper, Py_ssize_t n,
                            double* child) noexcept
        # Simulated binary crossover of up to 64 variables; a child may lie where its parent does.
        # Each variable whose bit is set takes the next value before `spreads`, and the others are
        # copied. Returns how far back that has come. spreads[0] must be readable.
        const double* cross(const double* mother, const double* father, double* first,
                            double* second, const double* lower, const double* upper,
                            Py_ssize_t n, uint64_t crossed, const double* spreads) noexcept
        # From each of n random words, half of that crossover's beta: u^exponent or its reciprocal,
        # with a random sign. n is a multiple of 8.
        void to_spreads(const uint64_t* words, Py_ssize_t n, double exponent,
                        double* spreads) noexcept
        # The point of a sphere at m - 1 positions, which are angles in quarter turns.
        void sphere(const double* positions, Py_ssize_t m, double radius, double* f) noexcept nogil
        # The first place of the least, among values of which none is negative.
        Py_ssize_t least_positive_place(const float* values, Py_ssize_t n) noexcept
        # Each column's least and greatest value, NaN aside, of points that lie row by row.
        void column_ends(const double* rows, Py_ssize_t n, Py_ssize_t m, double* low,
                         double* high) noexcept
        # (values - origin) / extent, within 1e100 of 0. Those two repeat after `period` values,
        # a multiple of 8.
        void rescale(const double* values, Py_ssize_t count, Py_ssize_t period,
                     const double* origin, const double* extent, double* out) noexcept
        # The two least squared distances from point `origin` to the others of n, whose columns lie
        # `stride` apart and span whole blocks. Where another is lower, that counts `below` times,
        # which is at most 1.
        void two_nearest(const float* columns, Py_ssize_t stride, Py_ssize_t n, Py_ssize_t m,
                         Py_ssize_t origin, float below, float* out) noexcept
        # Points that move lie in `rows`, padded with zeros to a multiple of 4 columns, and in
        # single precision in blocks of that width, the `shadow`. This lists in order all that may
        # be among the two nearest, if no coordinate exceeds `largest`; `work` is a row.
        Py_ssize_t list_near(const float* shadow, Py_ssize_t n, Py_ssize_t m, const double* point,
                             float largest, float* work, Py_ssize_t* places) noexcept
        # Moves some of them a share of the way to a padded point.
        void drag(double* rows, float* shadow, Py_ssize_t m, const Py_ssize_t* places,
                  Py_ssize_t count, const double* point, double share) noexcept
        # From `bits` to the nearest of the rows slots[:n] of the pool, leaving out slots[centre].
        # It may stop at any distance that is at most `enough`.
        Py_ssize_t least_hamming(const uint64_t* pool, const Py_ssize_t* slots, Py_ssize_t n,
                                 Py_ssize_t centre, Py_ssize_t words, const uint64_t* bits,
                                 Py_ssize_t enough) noexcept
        # In these four a row holds a value for each point of one block.
        # row = (row - the sum of weights[k] * rows[k]) * factor
        void eliminate(double* row, const double* weights, const double* rows, Py_ssize_t count,
                       double factor) noexcept
        # Forward substitution: it eliminates from each row i in turn all those before it, with the
        # weights at triangle[i * stride] and the factor pivots[i].
        void substitute(double* rows, const double* triangle, Py_ssize_t stride,
                        const double* pivots, Py_ssize_t count) noexcept
        # Multiplies rows[i] by the factor between point i and the block. Each point has a value
        # a, exp(a) and exp(-a): side by side in `points`, and as three rows in `block`.
        void correlate(const Factor* factor, const double* block, const double* points,
                       Py_ssize_t n, double* rows) noexcept
        # Adds to the MOMENTS rows of `sums` each rows[i] / factor, times 1 and times exp(-r) * r^k.
        void moments(const Factor* factor, const double* block, const double* points,
                     Py_ssize_t n, const double* rows, double* sums) noexcept
        # Which of a block's points are nowhere above `point` or, if `upwards`, nowhere below.
        uint32_t compare_keys(const int32_t* block, Py_ssize_t m, const int32_t* point,
                              bint upwards) noexcept
        # From here on, rows of values span whole blocks. The blocks of this `shadow` have a last
        # column after their m. Each row[j] becomes that plus the product with `weights`, or minus
        # its square. Returns the least of row[j] + growth * the last column.
        float rough_row(const float* shadow, Py_ssize_t n, Py_ssize_t m, const float* weights,
                        bint squared, float growth, float* row) noexcept
        # Lists the places where a value is at most `margin` plus its own bound, if there are
        # bounds, and counts them. `places` has room for one more.
        Py_ssize_t list_singles(const float* values, const float* bounds, float margin,
                                Py_ssize_t n, Py_ssize_t* places) noexcept
        # Fills a row with the squared distances from a point, infinite for unused places, and
        # returns the least.
        double distances(const double* blocks, Py_ssize_t n, Py_ssize_t m, const double* point,
                         double* row) noexcept
        # The same from `count` points, a row each.
        void distance_rows(const double* blocks, Py_ssize_t n, Py_ssize_t m, const double* points,
                           Py_ssize_t count, double* rows) noexcept
        # Sums of |a - b| * min(a', b'), where each of the m columns a is followed by its a'.
        void relative_distances(const double* blocks, Py_ssize_t n, Py_ssize_t m,
                                const double* point, double* row) noexcept
        # Raises row[j] to block point j's greatest loss to `point` over its greatest gain, and
        # returns the most that `point` so pays. Some points beyond n may take part.
        double raise_trade_offs(const double* blocks, Py_ssize_t n, Py_ssize_t m,
                                const double* point, double* row) noexcept
        # row[j] = the largest of sign * (block point j - point), for a sign of 1 or -1.
        void largest_gaps(const double* blocks, Py_ssize_t n, Py_ssize_t m, const double* point,
                          double sign, double* row) noexcept
        # Squared distances that count only the columns in which the block point is greater.
        void shifted_distances(const double* blocks, Py_ssize_t n, Py_ssize_t m,
                               const double* point, double* row) noexcept
        # The least of those.
        double least_shifted_distance(const double* blocks, Py_ssize_t n, Py_ssize_t m,
                                      const double* point) noexcept
        # One row of `classify` in selection/targets.pyx, of just n values. `work` is two rows.
        int target_distances(const double* blocks, Py_ssize_t n, Py_ssize_t m, const double* point,
                             double* work, double* row) noexcept
        # Counting from 0, with rank < n. `work` has room for 8 rows.
        double nth_least(const double* values, Py_ssize_t n, Py_ssize_t rank, double* work) noexcept
        # The two least of max(values[j], floors[j]).
        void two_least(const double* values, const double* floors, Py_ssize_t n,
                       double* out) noexcept
        # Lists the places where a value is at most its own bound, and counts them.
        Py_ssize_t list_at_most(const double* values, const double* bounds, Py_ssize_t n,
                                Py_ssize_t* places) noexcept
        # The first place that qualifies, or else 0. Unused places must not qualify; NaN never does.
        Py_ssize_t first_at_most(const double* values, Py_ssize_t n, double bound) noexcept
        Py_ssize_t least_place(const double* values, Py_ssize_t n) noexcept
        Py_ssize_t greatest_place(const double* values, Py_ssize_t n) noexcept
        # Sets a bit for each that qualifies, and counts them.
        Py_ssize_t mark_at_most(const double* values, Py_ssize_t n, double bound,
                                uint32_t* marks) noexcept

cdef const Loops* loops

# Room for n points in `buffer`, aligned to a cache line, with the last block cleared.
cdef double* new_blocks(Buffer buffer, Py_ssize_t n, Py_ssize_t m) except NULL
cdef double* to_blocks(Buffer buffer, const double[:, :] points) except NULL


cdef inline Py_ssize_t padded(Py_ssize_t n) noexcept nogil:
    """The length of a row of n values."""
    return blocks_for(n) * BLOCK


cdef inline double* block_place(double* blocks, Py_ssize_t m, Py_ssize_t i) noexcept nogil:
    """Column k of point i lies k * BLOCK further on."""
    return blocks + (<size_t>i // BLOCK) * m * BLOCK + <size_t>i % BLOCK


cdef inline void put_point(double* blocks, Py_ssize_t m, Py_ssize_t i,
                           const double* point) noexcept nogil:
    cdef double* place = block_place(blocks, m, i)
    cdef Py_ssize_t k
    for k in range(m):
        place[k * BLOCK] = point[k]


cdef inline double* new_row(Buffer buffer, Py_ssize_t n, double value) except NULL:
    """n times the value, and NaN in the unused places."""
    cdef double* row = new_blocks(buffer, n, 1)
    cdef Py_ssize_t i
    for i in range(n):
        row[i] = value
    return row
