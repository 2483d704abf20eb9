/* The vector loops, included once per instruction set by simd.h.
 *
 * The includer defines NAME(), TARGET, LANES, NAME(at_most), NAME(at_least) and the like.
 * Every lane does the same operations in the same order whatever LANES is,
 * so all instruction sets give the same bits. */

#define REALS NAME(reals)
#define INTEGERS NAME(integers)
#define VECTORS (EMO_BLOCK / LANES)
#define LOAD(address) (*(const REALS *)(address))
#define CHOOSE(mask, a, b) ((REALS)(((mask) & (INTEGERS)(a)) | (~(mask) & (INTEGERS)(b))))

typedef double REALS __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t INTEGERS __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef uint64_t NAME(words) __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

TARGET static void NAME(cover_matrix)(const double *blocks, const double *points, ptrdiff_t n,
                                      ptrdiff_t m, int strict, uint64_t *bits, ptrdiff_t *counts) {
    ptrdiff_t words = (n + 63) / 64, size = m * EMO_BLOCK, block_count = EMO_BLOCKS(n);
    for (ptrdiff_t i = 0; i < n; i++) {
        const double *point = points + i * m;
        ptrdiff_t count = 0;
        for (ptrdiff_t w = 0; w < words; w++) {
            const double *block = blocks + 2 * w * size;
            int pair = 2 * w + 1 < block_count;
            uint64_t word = NAME(at_most)(block, m, point);
            if (pair) word |= (uint64_t)NAME(at_most)(block + size, m, point) << 32;
            if (strict && word) {
                word &= ~(uint64_t)NAME(at_least)(block, m, point);
                if (pair) word &= ~((uint64_t)NAME(at_least)(block + size, m, point) << 32);
            }
            bits[i * words + w] = word;
            count += __builtin_popcountll(word);
        }
        counts[i] = count;
    }
}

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

TARGET static ptrdiff_t NAME(largest_product)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                              const double *point, int absolute) {
    REALS best = (REALS){0} - INFINITY, best_index = {0}, index;
    INTEGERS keep = (INTEGERS){0} + (absolute ? INT64_MAX : -1);
    for (int lane = 0; lane < LANES; lane++) index[lane] = lane;
    for (ptrdiff_t b = 0; b < EMO_BLOCKS(n); b++, blocks += m * EMO_BLOCK) {
        REALS product[VECTORS];
        for (int v = 0; v < VECTORS; v++) product[v] = LOAD(blocks + v * LANES) * point[0];
        for (ptrdiff_t k = 1; k < m; k++)
            for (int v = 0; v < VECTORS; v++)
                product[v] += LOAD(blocks + k * EMO_BLOCK + v * LANES) * point[k];
        for (int v = 0; v < VECTORS; v++, index += LANES) {
            REALS value = (REALS)((INTEGERS)product[v] & keep);
            INTEGERS larger = value > best;
            best = CHOOSE(larger, value, best);
            best_index = CHOOSE(larger, index, best_index);
        }
    }
    double top = best[0], first = INFINITY;
    for (int lane = 1; lane < LANES; lane++) top = best[lane] > top ? best[lane] : top;
    best_index = CHOOSE(best == top, best_index, (REALS){0} + INFINITY);
    for (int lane = 0; lane < LANES; lane++)
        first = best_index[lane] < first ? best_index[lane] : first;
    return (ptrdiff_t)first;
}

TARGET static inline void NAME(add_squared_gaps)(const double *block, ptrdiff_t m,
                                                 const double *point, REALS *sum) {
    for (ptrdiff_t k = 0; k < m; k++)
        for (int v = 0; v < VECTORS; v++) {
            REALS gap = LOAD(block + k * EMO_BLOCK + v * LANES) - point[k];
            sum[v] += gap * gap;
        }
}

TARGET static double NAME(lower_distances)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                           const double *point, double *nearest) {
    REALS least = (REALS){0} + INFINITY;
    for (ptrdiff_t b = 0; b < EMO_BLOCKS(n); b++, blocks += m * EMO_BLOCK) {
        REALS sum[VECTORS] = {{0}};
        NAME(add_squared_gaps)(blocks, m, point, sum);
        for (int v = 0; v < VECTORS; v++, nearest += LANES) {
            *(REALS *)nearest = CHOOSE(sum[v] < LOAD(nearest), sum[v], LOAD(nearest));
            least = CHOOSE(sum[v] < least, sum[v], least);
        }
    }
    double result = least[0];
    for (int lane = 1; lane < LANES; lane++) result = least[lane] < result ? least[lane] : result;
    return result;
}

/* A key's place is the number of smaller keys: quadratic, but free of branches. */
TARGET static void NAME(count_places)(const int32_t *keys, ptrdiff_t n, int32_t *places) {
    typedef int32_t halves __attribute__((vector_size(8 * LANES), aligned(4), may_alias));
    for (ptrdiff_t i = 0; i < n; i += 4 * LANES) {
        halves a = *(const halves *)(keys + i), b = *(const halves *)(keys + i + 2 * LANES);
        halves below_a = {0}, below_b = {0};
        for (ptrdiff_t j = 0; j < n; j++) {
            below_a = (halves)NAME(count_less)(below_a, (halves){0} + keys[j], a);
            below_b = (halves)NAME(count_less)(below_b, (halves){0} + keys[j], b);
        }
        *(halves *)(places + i) = below_a;
        *(halves *)(places + i + 2 * LANES) = below_b;
    }
}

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

/* Positive floats are ordered like their bits, and compilers vectorise an integer minimum. */
TARGET static float NAME(least_positive)(const float *values, ptrdiff_t n) {
    typedef int32_t bits __attribute__((may_alias));
    union { int32_t bits; float value; } result;
    int32_t least = INT32_MAX;
    for (ptrdiff_t i = 0; i < n; i++)
        least = ((const bits *)values)[i] < least ? ((const bits *)values)[i] : least;
    result.bits = least;
    return result.value;
}

TARGET static void NAME(two_nearest)(const float *columns, ptrdiff_t stride, ptrdiff_t n,
                                     ptrdiff_t m, ptrdiff_t origin, float below, float *out) {
    typedef float singles __attribute__((vector_size(8 * LANES), aligned(4), may_alias));
    typedef int32_t masks __attribute__((vector_size(8 * LANES)));
#define EITHER(mask, a, b) ((singles)(((mask) & (masks)(a)) | (~(mask) & (masks)(b))))
    singles none = (singles){0} + INFINITY, first = none, second = none;
    masks index;
    for (int lane = 0; lane < 2 * LANES; lane++) index[lane] = lane;
    for (ptrdiff_t j = 0; j < n; j += 2 * LANES, index += 2 * LANES) {
        singles sum = {0};
        for (const float *column = columns; column < columns + m * stride; column += stride) {
            singles gap = *(const singles *)(column + j) - column[origin];
            gap = EITHER((masks)gap >> 31, gap * below, gap);
            sum += gap * gap;
        }
        sum = EITHER((index < (int32_t)n) & (index != (int32_t)origin), sum, none);
        masks least = sum < first;
        singles other = EITHER(least, first, sum);
        first = EITHER(least, sum, first);
        second = EITHER(other < second, other, second);
    }
#undef EITHER
    float a = INFINITY, b = INFINITY;
    for (int lane = 0; lane < 2 * LANES; lane++) {
        float larger = first[lane] > a ? first[lane] : a;
        larger = second[lane] < larger ? second[lane] : larger;
        a = first[lane] < a ? first[lane] : a;
        b = larger < b ? larger : b;
    }
    out[0] = a, out[1] = b;
}

TARGET static ptrdiff_t NAME(least_hamming)(const uint64_t *pool, const ptrdiff_t *slots,
                                            ptrdiff_t n, ptrdiff_t centre, ptrdiff_t words,
                                            const uint64_t *bits, ptrdiff_t enough) {
    ptrdiff_t least = 64 * words + 1;
    for (ptrdiff_t step = 1; step < n && least > enough; step++) {
        /* Outwards from the centre, where the most similar members are. */
        ptrdiff_t i = step % 2 ? centre + (step + 1) / 2 : centre - step / 2, distance = 0;
        const uint64_t *other = pool + slots[i < 0 ? i + n : i >= n ? i - n : i] * words;
        for (ptrdiff_t w = 0; w < words; w++) distance += __builtin_popcountll(bits[w] ^ other[w]);
        least = distance < least ? distance : least;
    }
    return least;
}

#include "simd_nearest.h"
#include "simd_process.h"

static const emo_loops NAME(loops) = {
    LABEL, COUNTING_LIMIT, NAME(cover_matrix), NAME(compare), NAME(chain_dominates),
    NAME(largest_product), NAME(lower_distances), NAME(count_places), NAME(logarithms),
    NAME(exponentials), NAME(least_positive), NAME(two_nearest), NAME(least_hamming),
    NAME(eliminate), NAME(correlate), NAME(moments), NAME(distances), NAME(ray_offsets),
    NAME(first_at_most), NAME(mark_at_most), NAME(least_place), NAME(greatest_place),
};

#undef REALS
#undef INTEGERS
#undef VECTORS
#undef LOAD
#undef CHOOSE
#undef NAME
#undef LABEL
#undef TARGET
#undef LANES
#undef COUNTING_LIMIT
