/* The loops of one instruction set. simd.pxd documents them. */
#ifndef EMO_SIMD_TABLE_H
#define EMO_SIMD_TABLE_H
#include <stddef.h>
#include <stdint.h>

#define EMO_BLOCK 32
#define EMO_BLOCKS(n) (((n) + EMO_BLOCK - 1) / EMO_BLOCK)

#define EMO_MOMENTS 5

typedef struct {
    double weight, linear, square;
    int unordered;
} emo_factor;

typedef struct {
    const char *name;
    ptrdiff_t counting_limit;
    void (*cover_matrix)(const double *, const double *, ptrdiff_t, ptrdiff_t, int, uint64_t *,
                         ptrdiff_t *);
    void (*compare)(const double *, ptrdiff_t, ptrdiff_t, const double *, uint64_t *, uint64_t *);
    int (*chain_dominates)(const double *, const int8_t *, const ptrdiff_t *, ptrdiff_t, ptrdiff_t,
                           const double *, const int8_t *, int);
    ptrdiff_t (*largest_product)(const double *, ptrdiff_t, ptrdiff_t, const double *, int);
    double (*lower_distances)(const double *, ptrdiff_t, ptrdiff_t, const double *, double *);
    void (*count_places)(const int32_t *, ptrdiff_t, int32_t *);
    void (*logarithms)(double *, ptrdiff_t);
    void (*exponentials)(double *, ptrdiff_t, double);
    float (*least_positive)(const float *, ptrdiff_t);
    void (*two_nearest)(const float *, ptrdiff_t, ptrdiff_t, ptrdiff_t, ptrdiff_t, float, float *);
    ptrdiff_t (*least_hamming)(const uint64_t *, const ptrdiff_t *, ptrdiff_t, ptrdiff_t, ptrdiff_t,
                               const uint64_t *, ptrdiff_t);
    void (*eliminate)(double *, const double *, const double *, ptrdiff_t, double);
    void (*correlate)(const emo_factor *, const double *, const double *, ptrdiff_t, double *);
    void (*moments)(const emo_factor *, const double *, const double *, ptrdiff_t, const double *,
                    double *);
    double (*distances)(const double *, ptrdiff_t, ptrdiff_t, const double *, double *);
    double (*ray_offsets)(const double *, ptrdiff_t, ptrdiff_t, const double *, const double *,
                          double *);
    ptrdiff_t (*first_at_most)(const double *, ptrdiff_t, double);
    ptrdiff_t (*mark_at_most)(const double *, ptrdiff_t, double, uint32_t *);
    ptrdiff_t (*least_place)(const double *, ptrdiff_t);
    ptrdiff_t (*greatest_place)(const double *, ptrdiff_t);
} emo_loops;
#endif
