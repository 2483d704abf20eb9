/* Comparing points objective by objective. */

TARGET static void NAME(compare)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                 const double *point, uint64_t *at_most, uint64_t *at_least) {
    for (ptrdiff_t b = 0; b < EMO_BLOCKS(n); b++, blocks += m * EMO_BLOCK) {
        uint64_t low = NAME(at_most)(blocks, m, point), high = NAME(at_least)(blocks, m, point);
        at_most[b / 2] = b % 2 ? at_most[b / 2] | low << 32 : low;
        at_least[b / 2] = b % 2 ? at_least[b / 2] | high << 32 : high;
    }
}

TARGET static int NAME(chain_dominates)(const double *blocks, const int8_t *sketches,
                                        const ptrdiff_t *previous, ptrdiff_t last, ptrdiff_t m,
                                        const double *point, const int8_t *sketch, int strict) {
    enum { WIDTH = LANES > 2 ? EMO_BLOCK : EMO_BLOCK / 2 };
    typedef int8_t bytes __attribute__((vector_size(WIDTH), aligned(1), may_alias));
    typedef uint64_t words __attribute__((vector_size(WIDTH)));
    for (ptrdiff_t b = last; b >= 0; b = previous[b]) {
        uint64_t possible = 0;
        for (int part = 0; part < EMO_BLOCK; part += WIDTH) {
            const int8_t *column = sketches + b * m * EMO_BLOCK + part;
            bytes worse = {0};
            for (ptrdiff_t k = 1; k < m; k++)
                worse |= (bytes)(*(const bytes *)(column + k * EMO_BLOCK) >
                                 *(const bytes *)(sketch + k * EMO_BLOCK));
            for (int w = 0; w < WIDTH / 8; w++) possible |= ~((words)worse)[w];
        }
        if (!possible) continue;
        const double *block = blocks + b * m * EMO_BLOCK;
        uint32_t covering = NAME(at_most)(block, m, point);
        if (covering && (!strict || covering & ~NAME(at_least)(block, m, point))) return 1;
    }
    return 0;
}

/* The sets of all prefixes of an order are built, for 256 points at a time. */
INLINE void NAME(mark_dominators_as)(const ptrdiff_t *orders, const int32_t *prefixes, ptrdiff_t n,
                                     ptrdiff_t m, ptrdiff_t words, uint64_t *bits,
                                     ptrdiff_t *counts, uint64_t *work) {
    enum { WORDS = LANES < 4 ? LANES : 4, PARTS = 4 / WORDS };
    typedef uint64_t part __attribute__((vector_size(8 * WORDS), aligned(8), may_alias));
    typedef part set[PARTS];
    set *leading = (set *)(((uintptr_t)work + 31) & ~(uintptr_t)31), *common = leading + n + 1;
    memset(counts, 0, n * sizeof *counts);
    memset(leading, 0, sizeof(set));
    for (ptrdiff_t word = 0; word < words; word += 4) {
        memset(common, 255, n * sizeof(set));
        for (ptrdiff_t k = 0; k < m; k++) {
            const ptrdiff_t *order = orders + k * n;
            const int32_t *lengths = prefixes + k * n;
            set so_far = {{0}};
#pragma GCC unroll 4
            for (ptrdiff_t r = 0; r < n; r++) {
                size_t bit = order[r] - 64 * word;
                if (words > 4) bit = bit < 256 ? bit : 256;
                const uint64_t *one = SINGLE_BITS[bit];
                for (int p = 0; p < PARTS; p++)
                    leading[r + 1][p] = so_far[p] |= ((const part *)one)[p];
            }
#pragma GCC unroll 4
            for (ptrdiff_t r = 0; r < n; r++) {
                ptrdiff_t i = order[r], length = lengths[r];
                for (int p = 0; p < PARTS; p++) common[i][p] &= leading[length][p];
            }
        }
        for (ptrdiff_t i = 0; i < n; i++) {
            ptrdiff_t count = counts[i];
            for (int w = 0; w < 4; w++) count += NAME(count_bits)(((const uint64_t *)common[i])[w]);
            memcpy(bits + i * words + word, common[i], sizeof(set));
            counts[i] = count;
        }
    }
}

TARGET static void NAME(mark_dominators)(const ptrdiff_t *orders, const int32_t *prefixes,
                                         ptrdiff_t n, ptrdiff_t m, uint64_t *bits,
                                         ptrdiff_t *counts, uint64_t *work) {
    /* With the usual population there is a single pass, which takes fewer steps. */
    if (n <= 256) NAME(mark_dominators_as)(orders, prefixes, n, m, 4, bits, counts, work);
    else NAME(mark_dominators_as)(orders, prefixes, n, m, (n + 255) / 256 * 4, bits, counts, work);
}

/* Between equal points both ratios are 0 / 0, which GREATER passes over. */
TARGET static double NAME(raise_trade_offs)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                            const double *point, double *row) {
    REALS own = {0};
    for (size_t i = 0; i < (size_t)n; i += 2 * LANES) {
        const double *column = blocks + i / EMO_BLOCK * m * EMO_BLOCK + i % EMO_BLOCK;
        REALS loss[2] = {{0}}, gain[2] = {{0}};
        for (ptrdiff_t k = 0; k < m; k++, column += EMO_BLOCK)
            for (int v = 0; v < 2; v++) {
                REALS gap = point[k] - LOAD(column + v * LANES);
                loss[v] = GREATER(gap, loss[v]), gain[v] = LESSER(gap, gain[v]);
            }
        for (int v = 0; v < 2; v++) {
            REALS *theirs = (REALS *)(row + i) + v;
            own = GREATER(loss[v] / ABSOLUTE(gain[v]), own);
            *theirs = GREATER(ABSOLUTE(gain[v]) / loss[v], *theirs);
        }
    }
    return 0 - NAME(least_lane)(-own);
}

TARGET static int NAME(target_distances)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                         const double *point, double *work,
                                         double *restrict row) {
    double *above = work, *under = work + EMO_BLOCKS(n) * EMO_BLOCK;
    INTEGERS dominates = {0}, dominated = {0};
    for (size_t i = 0; i < (size_t)n; i += 2 * LANES) {
        const double *column = blocks + i / EMO_BLOCK * m * EMO_BLOCK + i % EMO_BLOCK;
        REALS over[2] = {{0}}, short_of[2] = {{0}};
        for (ptrdiff_t k = 0; k < m; k++, column += EMO_BLOCK)
            for (int v = 0; v < 2; v++) {
                REALS gap = point[k] - LOAD(column + v * LANES), excess = GREATER(gap, ALL(0));
                over[v] += excess * excess, short_of[v] += (gap - excess) * (gap - excess);
            }
        for (int v = 0; v < 2; v++) {
            ((REALS *)(above + i))[v] = over[v], ((REALS *)(under + i))[v] = short_of[v];
            dominates |= (over[v] == 0) & (short_of[v] > 0);
            dominated |= (short_of[v] == 0) & (over[v] > 0);
        }
    }
    int standing = NAME(bits)(dominates) ? 1 : NAME(bits)(dominated) ? 3 : 2;
    double sign = standing == 1 ? -1 : 1, both = standing != 2;
    for (ptrdiff_t i = 0; i < n; i++) row[i] = sign * sqrt(above[i] + both * under[i]);
    return standing;
}

INLINE void NAME(largest_gaps_as)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                  const double *point, int negated, double *row) {
    enum { PARTS = VECTORS > 8 ? 8 : VECTORS };
    for (size_t i = 0; i < (size_t)n; i += PARTS * LANES) {
        const double *column = blocks + i / EMO_BLOCK * m * EMO_BLOCK + i % EMO_BLOCK;
        REALS largest[PARTS];
        for (int v = 0; v < PARTS; v++) largest[v] = ALL(-INFINITY);
        for (ptrdiff_t k = 0; k < m; k++, column += EMO_BLOCK)
            for (int v = 0; v < PARTS; v++) {
                REALS value = LOAD(column + v * LANES);
                largest[v] = GREATER(negated ? point[k] - value : value - point[k], largest[v]);
            }
        for (int v = 0; v < PARTS; v++) ((REALS *)(row + i))[v] = largest[v];
    }
}

TARGET static void NAME(largest_gaps)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                      const double *point, double sign, double *row) {
    if (sign < 0) NAME(largest_gaps_as)(blocks, n, m, point, 1, row);
    else NAME(largest_gaps_as)(blocks, n, m, point, 0, row);
}

/* The squared distances by which four vectors of points, from point i on, are worse than this. */
INLINE void NAME(shifted_part)(const double *blocks, size_t i, ptrdiff_t m, const double *point,
                               REALS *sum) {
    const double *column = blocks + i / EMO_BLOCK * m * EMO_BLOCK + i % EMO_BLOCK;
    for (int v = 0; v < 4; v++) sum[v] = ALL(0);
    for (ptrdiff_t k = 0; k < m; k++, column += EMO_BLOCK)
        for (int v = 0; v < 4; v++) {
            REALS gap = GREATER(ALL(0), LOAD(column + v * LANES) - point[k]);
            sum[v] += gap * gap;
        }
}

TARGET static void NAME(shifted_distances)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                           const double *point, double *row) {
    for (size_t i = 0; i < (size_t)EMO_BLOCKS(n) * EMO_BLOCK; i += 4 * LANES) {
        REALS sum[4];
        NAME(shifted_part)(blocks, i, m, point, sum);
        for (int v = 0; v < 4; v++) ((REALS *)(row + i))[v] = sum[v];
    }
}

TARGET static double NAME(least_shifted_distance)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                                  const double *point) {
    REALS least = ALL(INFINITY);
    for (size_t i = 0; i < (size_t)n; i += 4 * LANES) {
        REALS sum[4];
        NAME(shifted_part)(blocks, i, m, point, sum);
        for (int v = 0; v < 4; v++) least = LESSER(sum[v], least);
    }
    return NAME(least_lane)(least);
}
