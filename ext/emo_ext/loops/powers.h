/* Logarithms and exponentials that do not depend on the C library. */

/* x = 2^e * r with r in [sqrt(1/2), sqrt(2)); ln r = 2 artanh((r - 1) / (r + 1)). */
TARGET static void NAME(logarithms)(double *values, ptrdiff_t n) {
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        NAME(words) bits = (NAME(words))LOAD(values + i);
        NAME(words) biased = (bits + (0x3FF0000000000000ULL - 0x3FE6A09E667F3BCDULL)) >> 52;
        REALS r = (REALS)(bits - ((biased - 1023) << 52));
        REALS exponent = (REALS)(biased | 0x4330000000000000ULL) - (0x1p52 + 1023);
        REALS s = (r - 1) / (r + 1), square = s * s, series = (REALS){0} + 1.0 / 19;
        for (int k = 17; k > 0; k -= 2) series = series * square + 1.0 / k;
        *(REALS *)(values + i) = exponent * M_LN2 + 2 * s * series;
    }
}

/* exp(x) = 2^e * exp(r) with |r| <= ln(2) / 2. */
TARGET static void NAME(exponentials)(double *values, ptrdiff_t n, double factor) {
    static const double taylor[] = {1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880,
                                    1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24,
                                    1.0 / 6, 0.5, 1, 1};
    for (ptrdiff_t i = 0; i < n; i += LANES) {
        REALS x = LOAD(values + i) * factor, shifted = x * M_LOG2E + 0x1.8p52;
        REALS r = x - (shifted - 0x1.8p52) * M_LN2, series = (REALS){0} + taylor[0];
        for (int k = 1; k < 13; k++) series = series * r + taylor[k];
        *(REALS *)(values + i) = (REALS)((NAME(words))series + ((NAME(words))shifted << 52));
    }
}
