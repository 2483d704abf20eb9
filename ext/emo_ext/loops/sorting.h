/* A bitonic sorting network (Batcher 1968), which has no branch that depends on the values.
 *
 * The sequence runs down lane 0 of all vectors, then down lane 1, and so on. Most of its
 * comparisons are then between whole vectors, and need no shuffle. */

INLINE void NAME(exchange)(REALS *a, REALS *b) {
    REALS low = LESSER(*a, *b);
    *b = GREATER(*a, *b), *a = low;
}

/* Exchanges at the distances count / 2, ... 1 times `step`, within registers. */
INLINE void NAME(clean_at_once)(REALS *vectors, ptrdiff_t rows, ptrdiff_t step, int count) {
    for (REALS *part = vectors; part < vectors + rows; part += count * step)
        for (REALS *start = part; start < part + step; start++) {
            REALS held[8];
            for (int v = 0; v < count; v++) held[v] = start[v * step];
#pragma GCC unroll 3
            for (int apart = count / 2; apart; apart /= 2)
#pragma GCC unroll 8
                for (int v = 0; v < count; v++)
                    if (!(v & apart)) NAME(exchange)(held + v, held + v + apart);
            for (int v = 0; v < count; v++) start[v * step] = held[v];
        }
}

/* Sorts each bitonic run of `span` vectors. */
TARGET static void NAME(clean)(REALS *vectors, ptrdiff_t rows, ptrdiff_t span) {
    for (; span >= 8; span /= 8) NAME(clean_at_once)(vectors, rows, span / 8, 8);
    if (span == 4) NAME(clean_at_once)(vectors, rows, 1, 4);
    if (span == 2) NAME(clean_at_once)(vectors, rows, 1, 2);
}

/* The lanes whose number has this bit come from `set`, and the others from `clear`. */
INLINE REALS NAME(by_lane)(int bit, REALS set, REALS clear) {
    INTEGERS sources;
#if defined(__clang__)
    for (int lane = 0; lane < LANES; lane++) sources[lane] = lane & bit ? -1 : 0;
    return CHOOSE(sources, set, clear);
#else
    for (int lane = 0; lane < LANES; lane++) sources[lane] = lane & bit ? lane : LANES + lane;
    return __builtin_shuffle(set, clear, sources);
#endif
}

INLINE REALS NAME(clean_lanes)(REALS a, int width) {
    for (int apart = width / 2; apart; apart /= 2) {
        REALS b = NAME(swapped)(a, apart);
        a = NAME(by_lane)(apart, GREATER(a, b), LESSER(a, b));
    }
    return a;
}

/* Merges the sorted halves of each `width` lanes. */
INLINE void NAME(merge_lanes)(REALS *vectors, ptrdiff_t rows, int width) {
    int half = width / 2;
    for (REALS *a = vectors, *b = vectors + rows - 1; a < b; a++, b--) {
        REALS low = *a, high = NAME(swapped)(*b, width - 1);
        NAME(exchange)(&low, &high);
        *a = NAME(clean_lanes)(NAME(by_lane)(half, high, low), half);
        *b = NAME(clean_lanes)(NAME(swapped)(NAME(by_lane)(half, low, high), width - 1), half);
    }
    NAME(clean)(vectors, rows, rows);
}

/* One step in transposing a square of LANES vectors. */
INLINE void NAME(trade_lanes)(REALS *square, int apart) {
#pragma GCC unroll 8
    for (int v = 0; v + apart < LANES; v++)
        if (!(v & apart)) {
            REALS upper = square[v], lower = square[v + apart];
            square[v] = NAME(by_lane)(apart, NAME(swapped)(lower, apart), upper);
            square[v + apart] = NAME(by_lane)(apart, lower, NAME(swapped)(upper, apart));
        }
}

/* `size` is a power of 2 and at least EMO_BLOCK. No value may be NaN; they are overwritten. */
TARGET static void NAME(sort)(double *values, ptrdiff_t size, double *out) {
    static const unsigned char EIGHT[19][2] = {
        {0, 1}, {2, 3}, {4, 5}, {6, 7}, {0, 2}, {1, 3}, {4, 6}, {5, 7}, {1, 2}, {5, 6},
        {0, 4}, {1, 5}, {2, 6}, {3, 7}, {2, 4}, {3, 5}, {1, 2}, {3, 4}, {5, 6}};
    REALS *vectors = (REALS *)values;
    ptrdiff_t rows = size / LANES;
    if (LANES > 4 && rows < 8) {
        sort_portable(values, size, out);
        return;
    }
    for (REALS *start = vectors; start < vectors + rows; start += 8) {
        REALS held[8];
        for (int v = 0; v < 8; v++) held[v] = start[v];
#pragma GCC unroll 19
        for (int i = 0; i < 19; i++) NAME(exchange)(held + EIGHT[i][0], held + EIGHT[i][1]);
        for (int v = 0; v < 8; v++) start[v] = held[v];
    }
    for (ptrdiff_t span = 16; span <= rows; span *= 2) {
        for (REALS *start = vectors; start < vectors + rows; start += span)
            for (REALS *a = start, *b = start + span - 1; a < b; a++, b--) NAME(exchange)(a, b);
        NAME(clean)(vectors, rows, span / 2);
    }
    NAME(merge_lanes)(vectors, rows, 2);
    if (LANES > 2) NAME(merge_lanes)(vectors, rows, LANES > 2 ? 4 : 2);
    if (LANES > 4) NAME(merge_lanes)(vectors, rows, LANES);
    for (ptrdiff_t row = 0; row < rows; row += LANES) {
        REALS square[LANES];
        for (int v = 0; v < LANES; v++) square[v] = vectors[row + v];
        NAME(trade_lanes)(square, 1);
        NAME(trade_lanes)(square, 2);
        NAME(trade_lanes)(square, 4);
        for (int lane = 0; lane < LANES; lane++) *(REALS *)(out + lane * rows + row) = square[lane];
    }
}

/* Each value's leading bits and its place, dressed as a positive normal double. */
INLINE REALS NAME(with_places)(REALS values, NAME(words) places) {
    INTEGERS bits = (INTEGERS)(values + 0.0); /* -0 becomes +0 */
    NAME(words) ordered = (NAME(words))(bits ^ ((INTEGERS)(bits < 0) | INT64_MIN));
    return (REALS)((ordered >> 2 & -EMO_LONGEST_RUN) + (NAME(words))ALL(DBL_MIN) + places);
}

TARGET static ptrdiff_t NAME(sort_places)(const double *values, ptrdiff_t stride, ptrdiff_t n,
                                          ptrdiff_t *places, int32_t *ties) {
    double keys[2 * EMO_LONGEST_RUN + LANES] __attribute__((aligned(64)));
    ptrdiff_t size = EMO_BLOCK, whole = n & -LANES, count = 0;
    while (size < n) size *= 2;
    NAME(words) lanes;
    for (int lane = 0; lane < LANES; lane++) lanes[lane] = lane;
    for (ptrdiff_t i = 0; i < whole; i += LANES, values += LANES * stride, lanes += LANES) {
        REALS part;
        for (int lane = 0; lane < LANES; lane++) part[lane] = values[lane * stride];
        *(REALS *)(keys + i) = NAME(with_places)(part, lanes);
    }
    for (ptrdiff_t i = whole; i < size; i += LANES) *(REALS *)(keys + i) = ALL(DBL_MAX);
    for (ptrdiff_t i = whole; i < n; i++, values += stride)
        keys[i] = NAME(with_places)(ALL(*values), (NAME(words)){0} + i)[0];

    double *sorted = keys + size;
    NAME(sort)(keys, size, sorted);
    *(REALS *)(sorted + size) = ALL(DBL_MAX);
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        INTEGERS here = (INTEGERS)LOAD(sorted + i), next = (INTEGERS)LOAD(sorted + i + 1);
        unsigned tied = NAME(bits)((REALS)(here & -EMO_LONGEST_RUN) == (REALS)(next & -EMO_LONGEST_RUN));
        if (i < whole) {
            *(INTEGERS *)(places + i) = here & (EMO_LONGEST_RUN - 1);
        } else {
            for (int lane = 0; lane < n - i; lane++) places[i + lane] = here[lane] & (EMO_LONGEST_RUN - 1);
            tied &= (1 << (n - i)) - 1;
        }
        for (; tied; tied &= tied - 1) ties[count++] = i + __builtin_ctz(tied);
    }
    return count;
}

/* The row is folded onto a few places by taking minima. The nth of those bounds the answer. */
TARGET static double NAME(nth_least)(const double *values, ptrdiff_t n, ptrdiff_t rank,
                                     double *work) {
    ptrdiff_t size = EMO_BLOCK, count = 0;
    while (2 * size < 3 * rank) size *= 2;
    for (ptrdiff_t i = 0; i < size; i += LANES) {
        REALS least = ALL(INFINITY);
        for (ptrdiff_t j = i; j < n; j += size) least = LESSER(LOAD(values + j), least);
        *(REALS *)(work + i) = least;
    }
    NAME(sort)(work, size, work + size);
    double bound = work[size + rank];
    if (n <= size) return bound;
    for (ptrdiff_t i = 0; i < n; i++) {
        work[count] = values[i];
        count += values[i] < bound;
    }
    if (count <= rank) return bound;
    for (size = EMO_BLOCK; size < count;) size *= 2;
    for (ptrdiff_t i = count; i < size; i++) work[i] = INFINITY;
    NAME(sort)(work, size, work + size);
    return work[size + rank];
}
