/* The loops of one instruction set. simd.pxd documents them. */
#ifndef EMO_LOOPS_TABLE_H
#define EMO_LOOPS_TABLE_H
#include <stddef.h>
#include <stdint.h>

#define EMO_BLOCK 32
#define EMO_BLOCKS(n) (((n) + EMO_BLOCK - 1) / EMO_BLOCK)
#define EMO_GROUP 8
#define EMO_LONGEST_RUN 512
#define EMO_MOMENTS 5
#define EMO_EXPONENTS 10

typedef struct {
    double weight, linear, square;
    int unordered;
} emo_factor;

typedef enum { EMO_LARGEST_TERM, EMO_SUM_OF_TERMS, EMO_PBI } emo_form;

typedef struct {
    emo_form form;
    int strict;
    ptrdiff_t objectives;
    double theta;
    double *weights, *gaps, *held;
    uint8_t *hopeful;
} emo_subproblems;

#define EMO_POINTS const double *, ptrdiff_t, ptrdiff_t
#define EMO_LOOPS(X) \
    X(void, compare, EMO_POINTS, const double *, uint64_t *, uint64_t *) \
    X(int, chain_dominates, const double *, const int8_t *, const ptrdiff_t *, ptrdiff_t, \
      ptrdiff_t, const double *, const int8_t *, int) \
    X(void, mark_dominators, const ptrdiff_t *, const int32_t *, ptrdiff_t, ptrdiff_t, uint64_t *, \
      ptrdiff_t *, uint64_t *) \
    X(double, raise_trade_offs, EMO_POINTS, const double *, double *) \
    X(int, target_distances, EMO_POINTS, const double *, double *, double *) \
    X(void, largest_gaps, EMO_POINTS, const double *, double, double *) \
    X(void, shifted_distances, EMO_POINTS, const double *, double *) \
    X(double, least_shifted_distance, EMO_POINTS, const double *) \
    X(ptrdiff_t, sort_places, const double *, ptrdiff_t, ptrdiff_t, ptrdiff_t *, int32_t *) \
    X(double, nth_least, const double *, ptrdiff_t, ptrdiff_t, double *) \
    X(ptrdiff_t, first_at_most, const double *, ptrdiff_t, double) \
    X(ptrdiff_t, mark_at_most, const double *, ptrdiff_t, double, uint32_t *) \
    X(ptrdiff_t, list_at_most, const double *, const double *, ptrdiff_t, ptrdiff_t *) \
    X(ptrdiff_t, least_place, const double *, ptrdiff_t) \
    X(ptrdiff_t, greatest_place, const double *, ptrdiff_t) \
    X(void, two_least, const double *, const double *, ptrdiff_t, double *) \
    X(void, column_ends, EMO_POINTS, double *, double *) \
    X(void, rescale, EMO_POINTS, const double *, const double *, double *) \
    X(ptrdiff_t, least_positive_place, const float *, ptrdiff_t) \
    X(double, distances, EMO_POINTS, const double *, double *) \
    X(void, distance_rows, EMO_POINTS, const double *, ptrdiff_t, double *) \
    X(double, lower_distances, EMO_POINTS, const double *, double *) \
    X(void, relative_distances, EMO_POINTS, const double *, double *) \
    X(uint32_t, compare_keys, const int32_t *, ptrdiff_t, const int32_t *, int) \
    X(float, rough_row, const float *, ptrdiff_t, ptrdiff_t, const float *, int, float, float *) \
    X(ptrdiff_t, list_singles, const float *, const float *, float, ptrdiff_t, ptrdiff_t *) \
    X(void, two_nearest, const float *, ptrdiff_t, ptrdiff_t, ptrdiff_t, ptrdiff_t, float, float *) \
    X(ptrdiff_t, list_near, const float *, ptrdiff_t, ptrdiff_t, const double *, float, float *, \
      ptrdiff_t *) \
    X(void, drag, double *, float *, ptrdiff_t, const ptrdiff_t *, ptrdiff_t, const double *, \
      double) \
    X(ptrdiff_t, least_hamming, const uint64_t *, const ptrdiff_t *, ptrdiff_t, ptrdiff_t, \
      ptrdiff_t, const uint64_t *, ptrdiff_t) \
    X(ptrdiff_t, largest_product, EMO_POINTS, const double *, int) \
    X(void, least_norms, EMO_POINTS, const double *, double *, ptrdiff_t *) \
    X(void, likely_lines, const float *, ptrdiff_t, ptrdiff_t, const float *, int32_t *, float *) \
    X(int, mark_hopeful, const emo_subproblems *, const int32_t *, ptrdiff_t) \
    X(void, logarithms, double *, ptrdiff_t) \
    X(void, exponentials, double *, ptrdiff_t, double) \
    X(void, bounded_exponentials, double *, ptrdiff_t, double) \
    X(void, add_difference, const double *, const double *, const double *, double, \
      const double *, const double *, ptrdiff_t, double *) \
    X(const double *, cross, const double *, const double *, double *, double *, const double *, \
      const double *, ptrdiff_t, uint64_t, const double *) \
    X(void, to_spreads, const uint64_t *, ptrdiff_t, double, double *) \
    X(void, sphere, const double *, ptrdiff_t, double, double *) \
    X(void, eliminate, double *, const double *, const double *, ptrdiff_t, double) \
    X(void, substitute, double *, const double *, ptrdiff_t, const double *, ptrdiff_t) \
    X(void, correlate, const emo_factor *, const double *, const double *, ptrdiff_t, double *) \
    X(void, moments, const emo_factor *, const double *, const double *, ptrdiff_t, \
      const double *, double *)

#define EMO_FIELD(result, name, ...) result (*name)(__VA_ARGS__);
typedef struct {
    const char *name;
    EMO_LOOPS(EMO_FIELD)
} emo_loops;
#endif
