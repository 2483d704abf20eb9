/* Rows of distances, and their extremes. Included by simd_loops.h. */

#define LESSER(a, b) ((REALS)NAME(lesser)(a, b))

TARGET static inline double NAME(least_lane)(REALS values) {
    double least = values[0];
    for (int lane = 1; lane < LANES; lane++) least = values[lane] < least ? values[lane] : least;
    return least;
}

TARGET static double NAME(distances)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                     const double *point, double *row) {
    const REALS none = (REALS){0} + INFINITY;
    REALS least[2] = {none, none};
    for (ptrdiff_t b = 0; b < EMO_BLOCKS(n); b++, blocks += m * EMO_BLOCK) {
        REALS sum[VECTORS] = {{0}};
        NAME(add_squared_gaps)(blocks, m, point, sum);
        for (int v = 0; v < VECTORS; v++, row += LANES) {
            *(REALS *)row = LESSER(sum[v], none);
            least[v % 2] = LESSER(sum[v], least[v % 2]);
        }
    }
    return NAME(least_lane)(LESSER(least[0], least[1]));
}

TARGET static double NAME(ray_offsets)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                       const double *unit, const double *squares, double *row) {
    const REALS none = (REALS){0} + INFINITY;
    REALS least[2] = {none, none};
    for (ptrdiff_t b = 0; b < EMO_BLOCKS(n); b++, blocks += m * EMO_BLOCK) {
        REALS along[VECTORS] = {{0}};
        for (ptrdiff_t k = 0; k < m; k++)
            for (int v = 0; v < VECTORS; v++)
                along[v] += LOAD(blocks + k * EMO_BLOCK + v * LANES) * unit[k];
        for (int v = 0; v < VECTORS; v++, row += LANES, squares += LANES) {
            REALS offset = LOAD(squares) - along[v] * along[v];
            *(REALS *)row = LESSER(offset, none);
            least[v % 2] = LESSER(offset, least[v % 2]);
        }
    }
    return NAME(least_lane)(LESSER(least[0], least[1]));
}

TARGET static ptrdiff_t NAME(first_at_most)(const double *values, ptrdiff_t n, double bound) {
    for (ptrdiff_t start = 0; start < n; start += EMO_BLOCK) {
        uint32_t found = NAME(at_most)(values + start, 1, &bound);
        if (found) return start + __builtin_ctz(found);
    }
    return 0;
}

TARGET static ptrdiff_t NAME(mark_at_most)(const double *values, ptrdiff_t n, double bound,
                                           uint32_t *marks) {
    ptrdiff_t count = 0;
    for (ptrdiff_t b = 0; b < EMO_BLOCKS(n); b++)
        count += __builtin_popcount(marks[b] = NAME(at_most)(values + b * EMO_BLOCK, 1, &bound));
    return count;
}

TARGET static double NAME(least_signed)(const double *values, ptrdiff_t n, double sign) {
    const REALS none = (REALS){0} + INFINITY;
    REALS least[4] = {none, none, none, none};
    for (ptrdiff_t i = 0; i < EMO_BLOCKS(n) * EMO_BLOCK; i += 4 * LANES)
        for (int v = 0; v < 4; v++) least[v] = LESSER(LOAD(values + i + v * LANES) * sign, least[v]);
    return NAME(least_lane)(LESSER(LESSER(least[0], least[1]), LESSER(least[2], least[3])));
}

TARGET static ptrdiff_t NAME(least_place)(const double *values, ptrdiff_t n) {
    return NAME(first_at_most)(values, n, NAME(least_signed)(values, n, 1));
}

TARGET static ptrdiff_t NAME(greatest_place)(const double *values, ptrdiff_t n) {
    double greatest = -NAME(least_signed)(values, n, -1);
    for (ptrdiff_t start = 0; start < n; start += EMO_BLOCK) {
        uint32_t found = NAME(at_least)(values + start, 1, &greatest);
        if (found) return start + __builtin_ctz(found);
    }
    return 0;
}

#undef LESSER
