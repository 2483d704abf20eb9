/* One copy of all.h per instruction set, and the choice between them. */
#include <float.h>
#include <math.h>
#include <string.h>
#include "../problems/sines.h"
#include "table.h"

/* Set b of these has only bit b, and the last one is empty. */
#define ONE_BIT(b) {[(b) / 64] = 1ULL << (b) % 64}
#define FOUR_BITS(b) ONE_BIT(b), ONE_BIT(b + 1), ONE_BIT(b + 2), ONE_BIT(b + 3)
#define MORE_BITS(b) FOUR_BITS(b), FOUR_BITS(b + 4), FOUR_BITS(b + 8), FOUR_BITS(b + 12)
#define WORD_OF_BITS(b) MORE_BITS(b), MORE_BITS(b + 16), MORE_BITS(b + 32), MORE_BITS(b + 48)
static const uint64_t SINGLE_BITS[257][4] __attribute__((aligned(64))) = {
    WORD_OF_BITS(0), WORD_OF_BITS(64), WORD_OF_BITS(128), WORD_OF_BITS(192)};

/* For each pattern of four bits: a mask per bit, and the sums of the masks up to each. */
#define MASK(bits, lane) -((bits) >> (lane) & 1)
#define MASKS(bits) {MASK(bits, 0), MASK(bits, 1), MASK(bits, 2), MASK(bits, 3)}
#define SUM(bits) (MASK(bits, 0) + MASK(bits, 1) + MASK(bits, 2) + MASK(bits, 3))
#define SUMS(bits) {SUM((bits) & 1), SUM((bits) & 3), SUM((bits) & 7), SUM(bits)}
#define SIXTEEN(X) \
    {X(0), X(1), X(2), X(3), X(4), X(5), X(6), X(7), X(8), X(9), X(10), X(11), X(12), X(13), X(14), X(15)}
static const int64_t LANE_MASKS[16][4] = SIXTEEN(MASKS);
static const int8_t MASK_SUMS[16][4] = SIXTEEN(SUMS);

/* Bit j tells whether point j of the block is `OP` than `point` in all m columns. */
#define PORTABLE_COMPARE(name, OP) \
    static inline uint32_t name(const double *block, ptrdiff_t m, const double *point) { \
        typedef double pair __attribute__((vector_size(16), aligned(8), may_alias)); \
        typedef int64_t mask __attribute__((vector_size(16))); \
        mask result = {0, 0}; \
        for (int j = 0; j < EMO_BLOCK; j += 8) { \
            mask all[4]; \
            for (int v = 0; v < 4; v++) all[v] = (mask){1, 2} << (j + 2 * v); \
            for (ptrdiff_t k = 0; k < m; k++) \
                for (int v = 0; v < 4; v++) \
                    all[v] &= (mask)(*(const pair *)(block + k * EMO_BLOCK + j + 2 * v) OP point[k]); \
            result |= all[0] | all[1] | all[2] | all[3]; \
        } \
        return (uint32_t)(result[0] | result[1]); \
    }
PORTABLE_COMPARE(at_most_portable, <=)
PORTABLE_COMPARE(at_least_portable, >=)
#if defined(__SSE2__) && !defined(EMO_PORTABLE)
#include <emmintrin.h>
#define lesser_portable _mm_min_pd
#define greater_portable _mm_max_pd
#define lesser_single_portable _mm_min_ps
#define greater_single_portable _mm_max_ps
#define bits_portable(mask) _mm_movemask_pd((REALS)(mask))
#define single_bits_portable(mask) _mm_movemask_ps((SINGLES)(mask))
#else
#define lesser_portable(a, b) CHOOSE((a) < (b), a, b)
#define greater_portable(a, b) CHOOSE((a) > (b), a, b)
#define lesser_single_portable(a, b) EITHER((a) < (b), a, b)
#define greater_single_portable(a, b) EITHER((a) > (b), a, b)
#define bits_portable(mask) (((mask)[0] & 1) | ((mask)[1] & 2))
#define single_bits_portable(mask) \
    (((mask)[0] & 1) | ((mask)[1] & 2) | ((mask)[2] & 4) | ((mask)[3] & 8))
#endif
#define lesser_short_portable lesser_portable
#define greater_short_portable greater_portable
#define add_product_portable(a, b, sum) ((a) * (b) + (sum))
/* Without an instruction for it this is a call, and most words are empty. */
#define count_bits_portable(word) ((word) ? __builtin_popcountll(word) : 0)
#define NAME(name) name##_portable
#define LABEL "off"
#define TARGET
#define LANES 2
#include "all.h"

#if defined(__x86_64__) && !defined(EMO_PORTABLE)
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,fma,popcnt")))
#define AVX2_COMPARE(name, OP) \
    TARGET static inline uint32_t name(const double *block, ptrdiff_t m, const double *point) { \
        __m256d all[8]; \
        uint32_t result = 0; \
        for (int v = 0; v < 8; v++) \
            all[v] = _mm256_cmp_pd(_mm256_loadu_pd(block + 4 * v), _mm256_set1_pd(point[0]), OP); \
        for (ptrdiff_t k = 1; k < m; k++) \
            for (int v = 0; v < 8; v++) \
                all[v] = _mm256_and_pd(all[v], _mm256_cmp_pd( \
                    _mm256_loadu_pd(block + k * EMO_BLOCK + 4 * v), _mm256_set1_pd(point[k]), OP)); \
        for (int v = 0; v < 8; v++) result |= (uint32_t)_mm256_movemask_pd(all[v]) << 4 * v; \
        return result; \
    }
AVX2_COMPARE(at_most_avx2, _CMP_LE_OQ)
AVX2_COMPARE(at_least_avx2, _CMP_GE_OQ)
#define lesser_avx2 _mm256_min_pd
#define greater_avx2 _mm256_max_pd
#define lesser_short_avx2 _mm256_min_pd
#define greater_short_avx2 _mm256_max_pd
#define lesser_single_avx2 _mm256_min_ps
#define greater_single_avx2 _mm256_max_ps
#define bits_avx2(mask) _mm256_movemask_pd((REALS)(mask))
#define single_bits_avx2(mask) _mm256_movemask_ps((SINGLES)(mask))
#define add_product_avx2 _mm256_fmadd_ps
#define count_bits_avx2 __builtin_popcountll
#define NAME(name) name##_avx2
#define LABEL "avx2"
#define LANES 4
#include "all.h"

#define TARGET __attribute__((target("avx512f,avx512dq,avx512bw,avx512vl,popcnt")))
#define AVX512_COMPARE(name, OP) \
    TARGET static inline uint32_t name(const double *block, ptrdiff_t m, const double *point) { \
        __mmask8 all[4]; \
        for (int v = 0; v < 4; v++) \
            all[v] = _mm512_cmp_pd_mask(_mm512_loadu_pd(block + 8 * v), _mm512_set1_pd(point[0]), OP); \
        for (ptrdiff_t k = 1; k < m; k++) \
            for (int v = 0; v < 4; v++) \
                all[v] = _mm512_mask_cmp_pd_mask(all[v], \
                    _mm512_loadu_pd(block + k * EMO_BLOCK + 8 * v), _mm512_set1_pd(point[k]), OP); \
        return _mm512_kunpackw(_mm512_kunpackb(all[3], all[2]), _mm512_kunpackb(all[1], all[0])); \
    }
AVX512_COMPARE(at_most_avx512, _CMP_LE_OQ)
AVX512_COMPARE(at_least_avx512, _CMP_GE_OQ)
#define lesser_avx512 _mm512_min_pd
#define greater_avx512 _mm512_max_pd
#define lesser_short_avx512 _mm256_min_pd
#define greater_short_avx512 _mm256_max_pd
#define lesser_single_avx512 _mm512_min_ps
#define greater_single_avx512 _mm512_max_ps
#define bits_avx512(mask) _mm512_movepi64_mask((__m512i)(mask))
#define single_bits_avx512(mask) _mm512_movepi32_mask((__m512i)(mask))
#define add_product_avx512 _mm512_fmadd_ps
#define count_bits_avx512 __builtin_popcountll
#define NAME(name) name##_avx512
#define LABEL "avx512"
#define LANES 8
#include "all.h"

/* `ceiling` is 0 for portable code, 1 for AVX2 at most, 2 for AVX-512 at most. */
static const emo_loops *emo_best_loops(int ceiling) {
    if (ceiling >= 2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        return &loops_avx512;
    if (ceiling >= 1 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &loops_avx2;
    return &loops_portable;
}
#else
static const emo_loops *emo_best_loops(int ceiling) { (void)ceiling; return &loops_portable; }
#endif
