/* Making and evaluating one child. Its rows are short, so no vector here has over four lanes. */

#define SHORT_LANES (LANES < 4 ? LANES : 4)
#define SHORT_REALS NAME(short_reals)
#define SHORT_INTEGERS NAME(short_integers)
#define SHORT_AT(address) (*(SHORT_REALS *)(address))
#define SHORT_CHOOSE(mask, a, b) \
    ((SHORT_REALS)(((mask) & (SHORT_INTEGERS)(a)) | (~(mask) & (SHORT_INTEGERS)(b))))

typedef double SHORT_REALS __attribute__((vector_size(8 * SHORT_LANES), aligned(8), may_alias));
typedef int64_t SHORT_INTEGERS __attribute__((vector_size(8 * SHORT_LANES), aligned(8), may_alias));

INLINE double NAME(clip)(double value, double low, double high) {
    value = low > value ? low : value;
    return high < value ? high : value;
}

INLINE SHORT_REALS NAME(clip_lanes)(SHORT_REALS values, const double *lower, const double *upper) {
    return NAME(lesser_short)(SHORT_AT(upper), NAME(greater_short)(SHORT_AT(lower), values));
}

TARGET static void NAME(add_difference)(const double *base, const double *a, const double *b,
                                        double scale, const double *lower, const double *upper,
                                        ptrdiff_t n, double *child) {
    size_t whole = n & -SHORT_LANES;
    for (size_t j = 0; j < whole; j += SHORT_LANES) {
        SHORT_REALS moved = SHORT_AT(base + j) + scale * (SHORT_AT(a + j) - SHORT_AT(b + j));
        SHORT_AT(child + j) = NAME(clip_lanes)(moved, lower + j, upper + j);
    }
    for (size_t j = whole; j < (size_t)n; j++)
        child[j] = NAME(clip)(base[j] + scale * (a[j] - b[j]), lower[j], upper[j]);
}

/* Every variable is computed, since a loop over just the crossed ones ends unpredictably. */
TARGET static const double *NAME(cross)(const double *mother, const double *father, double *first,
                                        double *second, const double *lower, const double *upper,
                                        ptrdiff_t n, uint64_t crossed, const double *spreads) {
    size_t whole = n & -SHORT_LANES;
    for (size_t j = 0; j < whole; j += SHORT_LANES, crossed >>= SHORT_LANES) {
        SHORT_REALS a = SHORT_AT(mother + j), b = SHORT_AT(father + j), spread;
        SHORT_INTEGERS is_crossed;
        unsigned pattern = crossed & ((1 << SHORT_LANES) - 1);
        memcpy(&is_crossed, LANE_MASKS[pattern], sizeof is_crossed);
        for (int lane = 0; lane < SHORT_LANES; lane++)
            spread[lane] = spreads[MASK_SUMS[pattern][lane]];
        spreads += MASK_SUMS[pattern][SHORT_LANES - 1];
        SHORT_REALS middle = 0.5 * a + 0.5 * b, offset = spread * (a - b);
        SHORT_REALS near_a = NAME(clip_lanes)(middle + offset, lower + j, upper + j);
        SHORT_REALS near_b = NAME(clip_lanes)(middle - offset, lower + j, upper + j);
        SHORT_AT(first + j) = SHORT_CHOOSE(is_crossed, near_a, a);
        SHORT_AT(second + j) = SHORT_CHOOSE(is_crossed, near_b, b);
    }
    for (size_t j = whole; j < (size_t)n; j++, crossed >>= 1) {
        int is_crossed = crossed & 1;
        spreads -= is_crossed;
        double a = mother[j], b = father[j], middle = 0.5 * a + 0.5 * b, offset = *spreads * (a - b);
        double outcomes[2][2] = {{a, b}, {NAME(clip)(middle + offset, lower[j], upper[j]),
                                          NAME(clip)(middle - offset, lower[j], upper[j])}};
        first[j] = outcomes[is_crossed][0], second[j] = outcomes[is_crossed][1];
    }
    return spreads;
}

/* Each pair of lanes gets the sine and the cosine of one of the `count` positions. */
INLINE SHORT_REALS NAME(sines_and_cosines)(const double *positions, int count) {
    SHORT_REALS one = (SHORT_REALS){0} + 1, p, signs, starts;
    for (int lane = 0; lane < SHORT_LANES; lane++) {
        p[lane] = positions[lane / 2 % count];
        signs[lane] = lane % 2 ? -1 : 1, starts[lane] = lane % 2 ? 1 : -0.0;
    }
    p = starts + signs * p;
    SHORT_REALS a = p * p, b = a * a, c = b * b;
    SHORT_REALS series = NAME(lesser_short)(one, EMO_SINE_SERIES(p, a, b, c));
    return SHORT_CHOOSE((SHORT_INTEGERS)(p > EMO_NEAR_THE_TOP), one, series);
}

TARGET static void NAME(sphere)(const double *positions, ptrdiff_t m, double radius, double *f) {
    enum { TOGETHER = SHORT_LANES / 2 };
    double product = 1;
    for (; m > TOGETHER; positions += TOGETHER) {
        SHORT_REALS both = NAME(sines_and_cosines)(positions, TOGETHER);
        for (int v = 0; v < TOGETHER; v++) {
            f[--m] = product * both[2 * v] * radius;
            product *= both[2 * v + 1];
        }
    }
    if (m > 1) {
        SHORT_REALS both = NAME(sines_and_cosines)(positions, 1);
        f[1] = product * both[0] * radius;
        product *= both[1];
    }
    f[0] = product * radius;
}
