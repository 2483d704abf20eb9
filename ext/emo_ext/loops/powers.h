/* Logarithms and exponentials that do not depend on the C library. */

/* x = 2^e * r with r in [sqrt(1/2), sqrt(2)); ln r = 2 artanh((r - 1) / (r + 1)). */
INLINE void NAME(logarithm_part)(REALS *values, int count) {
    REALS exponent[4], s[4], square[4], series[4];
    for (int v = 0; v < count; v++) {
        NAME(words) bits = (NAME(words))values[v];
        NAME(words) biased = (bits + (0x3FF0000000000000ULL - 0x3FE6A09E667F3BCDULL)) >> 52;
        REALS r = (REALS)(bits - ((biased - 1023) << 52));
        exponent[v] = (REALS)(biased | 0x4330000000000000ULL) - (0x1p52 + 1023);
        s[v] = (r - 1) / (r + 1), square[v] = s[v] * s[v], series[v] = ALL(1.0 / 19);
    }
    for (int k = 17; k > 0; k -= 2)
        for (int v = 0; v < count; v++) series[v] = series[v] * square[v] + 1.0 / k;
    for (int v = 0; v < count; v++) values[v] = exponent[v] * M_LN2 + 2 * s[v] * series[v];
}

/* Several vectors hide each other's waits. */
TARGET static void NAME(logarithms)(double *values, ptrdiff_t n) {
    enum { TOGETHER = 4 };
    ptrdiff_t i = 0;
    for (; i + TOGETHER * LANES <= n; i += TOGETHER * LANES)
        NAME(logarithm_part)((REALS *)(values + i), TOGETHER);
    for (; i < n; i += LANES) NAME(logarithm_part)((REALS *)(values + i), 1);
}

/* exp(x) = 2^e * exp(r) with |r| <= ln(2) / 2. Several vectors hide each other's waits. */
INLINE void NAME(exponential_part)(REALS *values, int count, double factor, int bounded) {
    static const double taylor[] = {1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880,
                                    1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24,
                                    1.0 / 6, 0.5, 1, 1};
    REALS shifted[8], r[8], series[8];
    for (int v = 0; v < count; v++) {
        REALS x = values[v] * factor;
        if (bounded) x = GREATER(LESSER(x, ALL(650)), ALL(-650));
        shifted[v] = x * M_LOG2E + 0x1.8p52;
        r[v] = x - (shifted[v] - 0x1.8p52) * M_LN2, series[v] = ALL(taylor[0]);
    }
    for (int k = 1; k < 13; k++)
        for (int v = 0; v < count; v++) series[v] = series[v] * r[v] + taylor[k];
    for (int v = 0; v < count; v++)
        values[v] = (REALS)((NAME(words))series[v] + ((NAME(words))shifted[v] << 52));
}

INLINE void NAME(exponentials_as)(double *values, ptrdiff_t n, double factor, int bounded) {
    enum { TOGETHER = 6 };
    ptrdiff_t i = 0;
    for (; i + TOGETHER * LANES <= n; i += TOGETHER * LANES)
        NAME(exponential_part)((REALS *)(values + i), TOGETHER, factor, bounded);
    for (; i < n; i += LANES) NAME(exponential_part)((REALS *)(values + i), 1, factor, bounded);
}

TARGET static void NAME(exponentials)(double *values, ptrdiff_t n, double factor) {
    NAME(exponentials_as)(values, n, factor, 0);
}

TARGET static void NAME(bounded_exponentials)(double *values, ptrdiff_t n, double factor) {
    NAME(exponentials_as)(values, n, factor, 1);
}

/* A uniform number in (0, 1] from the highest 53 bits. Only AVX-512 converts long integers, so
 * each half is put behind an exponent instead. No step rounds. */
INLINE REALS NAME(above_zero)(NAME(words) bits) {
    REALS high = (REALS)(bits >> 32 | (NAME(words))ALL(0x1p20)) - 0x1p20;
    REALS low = (REALS)((bits >> 11 & 0x1FFFFF) | (NAME(words))ALL(0.5)) - (0.5 - 0x1p-53);
    return high + low;
}

TARGET static void NAME(to_spreads)(const uint64_t *words, ptrdiff_t n, double exponent,
                                    double *spreads) {
    const NAME(words) *bits = (const NAME(words) *)words;
    REALS *values = (REALS *)spreads;
    for (ptrdiff_t v = 0; v < n / LANES; v++) values[v] = NAME(above_zero)(bits[v]);
    NAME(logarithms)(spreads, n);
    /* Bit 1 chooses the reciprocal and bit 0 the sign, each by moving into a sign bit. */
    for (ptrdiff_t v = 0; v < n / LANES; v++)
        values[v] = (REALS)((NAME(words))values[v] ^ (~bits[v] & 2) << 62);
    NAME(exponentials)(spreads, n, exponent);
    for (ptrdiff_t v = 0; v < n / LANES; v++)
        values[v] = (REALS)((NAME(words))(0.5 * values[v]) ^ ~bits[v] << 63);
}
