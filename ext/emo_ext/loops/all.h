/* The vector loops, included once per instruction set by targets.h.
 *
 * The includer defines NAME(), TARGET, LANES, NAME(at_most), NAME(at_least) and the like.
 * Every lane does the same operations in the same order whatever LANES is,
 * so all instruction sets give the same bits. */

#define REALS NAME(reals)
#define INTEGERS NAME(integers)
#define SINGLES NAME(singles)
#define HALVES NAME(halves)
#define VECTORS (EMO_BLOCK / LANES)
#define LOAD(address) (*(const REALS *)(address))
#define ALL(value) ((REALS){0} + (value))
#define ABSOLUTE(a) ((REALS)((INTEGERS)(a) & INT64_MAX))
#define CHOOSE(mask, a, b) ((REALS)(((mask) & (INTEGERS)(a)) | (~(mask) & (INTEGERS)(b))))
#define EITHER(mask, a, b) ((SINGLES)(((mask) & (HALVES)(a)) | (~(mask) & (HALVES)(b))))
/* Both give b if either is NaN. */
#define LESSER(a, b) ((REALS)NAME(lesser)(a, b))
#define GREATER(a, b) ((REALS)NAME(greater)(a, b))
#define INLINE TARGET static inline __attribute__((always_inline))

typedef double REALS __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t INTEGERS __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef uint64_t NAME(words) __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef float SINGLES __attribute__((vector_size(8 * LANES), aligned(4), may_alias));
typedef int32_t HALVES __attribute__((vector_size(8 * LANES), aligned(4), may_alias));

#include "extremes.h"
#include "rows.h"
#include "sorting.h"
#include "dominance.h"
#include "nearest.h"
#include "moving.h"
#include "rough.h"
#include "directions.h"
#include "powers.h"
#include "process.h"
#include "children.h"

#define ENTRY(result, name, ...) NAME(name),
static const emo_loops NAME(loops) = {LABEL, EMO_LOOPS(ENTRY)};

#undef NAME
#undef LABEL
#undef TARGET
#undef LANES
