/* Points against reference directions and weight vectors. */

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
    best_index = CHOOSE(best == top, best_index, ALL(INFINITY));
    for (int lane = 0; lane < LANES; lane++)
        first = best_index[lane] < first ? best_index[lane] : first;
    return (ptrdiff_t)first;
}

/* Its rounding differs between instruction sets. That is safe, since close calls are redone.
 * Lines come four at a time, and a product's last two bits say which of them it belongs to. */
TARGET static void NAME(likely_lines)(const float *units, ptrdiff_t count, ptrdiff_t m,
                                      const float *block, int32_t *lines, float *leads) {
    enum { WIDTH = 2 * LANES, PARTS = 2 };
    for (int start = 0; start < EMO_BLOCK; start += PARTS * WIDTH) {
        SINGLES first[PARTS] = {{0}}, second[PARTS] = {{0}};
        HALVES best[PARTS] = {{0}};
        for (int32_t line = 0; line < count; line += 4) {
            const float *unit = units + line * m;
            SINGLES product[4][PARTS] = {{{0}}};
            for (ptrdiff_t k = 0; k < m; k++, unit += 4)
                for (int u = 0; u < 4; u++)
                    for (int v = 0; v < PARTS; v++)
                        product[u][v] = NAME(add_product)(
                            ((const SINGLES *)(block + k * EMO_BLOCK + start))[v],
                            unit[u] - (SINGLES){0}, product[u][v]);
            for (int v = 0; v < PARTS; v++) {
                SINGLES before = first[v];
                for (int u = 0; u < 4; u++) {
                    SINGLES value = (SINGLES)(((HALVES)product[u][v] & (INT32_MAX - 3)) | u);
                    second[v] = NAME(greater_single)(NAME(lesser_single)(value, first[v]), second[v]);
                    first[v] = NAME(greater_single)(value, first[v]);
                }
                best[v] = (HALVES)EITHER(first[v] > before, (HALVES){0} + line, best[v]);
            }
        }
        for (int v = 0; v < PARTS; v++) {
            ((HALVES *)(lines + start))[v] = best[v] + ((HALVES)first[v] & 3);
            ((SINGLES *)(leads + start))[v] = first[v] - second[v];
        }
    }
}

TARGET static void NAME(least_norms)(const double *blocks, ptrdiff_t n, ptrdiff_t m,
                                     const double *weights, double *largest, ptrdiff_t *winners) {
    for (ptrdiff_t b = 0; b < EMO_BLOCKS(n); b++) {
        REALS most[VECTORS] = {{0}};
        for (ptrdiff_t k = 0; k < m; k++)
            for (int v = 0; v < VECTORS; v++)
                most[v] = GREATER(LOAD(blocks + (b * m + k) * EMO_BLOCK + v * LANES) * weights[k],
                                  most[v]);
        for (int v = 0; v < VECTORS; v++) ((REALS *)largest)[b * VECTORS + v] = most[v];
    }
    for (ptrdiff_t i = n; i < EMO_BLOCKS(n) * EMO_BLOCK; i++) largest[i] = NAN;
    ptrdiff_t leader = winners[EMO_EXPONENTS] = NAME(least_place)(largest, n);
    double reach = 0;
    for (ptrdiff_t k = 0; k < m; k++)
        reach += blocks[(leader / EMO_BLOCK * m + k) * EMO_BLOCK + leader % EMO_BLOCK] * weights[k];

    REALS least[EMO_EXPONENTS], places[EMO_EXPONENTS], lanes;
    for (int lane = 0; lane < LANES; lane++) lanes[lane] = lane;
    for (int p = 0; p < EMO_EXPONENTS; p++) least[p] = ALL(INFINITY), places[p] = ALL((double)leader);
    for (size_t i = 0; i < (size_t)n; i += LANES) {
        /* Every norm lies between the largest term and the sum, so most points cannot win. */
        INTEGERS hopeful = LOAD(largest + i) <= reach;
        if (!NAME(bits)(hopeful)) continue;
        const double *column = blocks + i / EMO_BLOCK * m * EMO_BLOCK + i % EMO_BLOCK;
        REALS sums[EMO_EXPONENTS] = {{0}};
        for (ptrdiff_t k = 0; k < m; k++) {
            REALS term = LOAD(column + k * EMO_BLOCK) * weights[k], product = term;
            for (int p = 0; p < EMO_EXPONENTS; p++, product *= term) sums[p] += product;
        }
        for (int p = 0; p < EMO_EXPONENTS; p++) {
            INTEGERS lower = hopeful & (sums[p] < least[p]);
            least[p] = CHOOSE(lower, sums[p], least[p]);
            places[p] = CHOOSE(lower, lanes + (double)i, places[p]);
        }
    }
    for (int p = 0; p < EMO_EXPONENTS; p++)
        winners[p] = (ptrdiff_t)NAME(least_lane)(
            CHOOSE(least[p] == NAME(least_lane)(least[p]), places[p], ALL(INFINITY)));
}

INLINE int NAME(mark_hopeful_as)(const emo_subproblems *given, const int32_t *groups,
                                 ptrdiff_t count, emo_form form, ptrdiff_t m) {
    enum { PARTS = EMO_GROUP / LANES };
    /* Room for the rounding and underflow in which a bound may differ from the value. */
    const double SHRINK = 1 - 1e-9, TINY = 1e-25;
    const emo_subproblems all = *given;
    const double *gaps = all.gaps;
    /* These can stay in registers, since no store to `hopeful` may change them. */
    const double first_gaps[3] = {gaps[0], m > 1 ? gaps[1] : 0, m > 2 ? gaps[2] : 0};
    if (__builtin_constant_p(m)) gaps = first_gaps;
    double squares = 0;
    uint8_t any = 0;
    for (ptrdiff_t k = 0; form == EMO_PBI && k < m; k++)
        squares += gaps[k] * gaps[k];
    for (ptrdiff_t i = 0; i < count; i++) {
        ptrdiff_t group = groups[i];
        const double *weights = all.weights + group * m * EMO_GROUP;
        REALS value[PARTS];
        unsigned beaten = 0;
        for (int v = 0; v < PARTS; v++) value[v] = LOAD(weights + v * LANES) * gaps[0];
        for (ptrdiff_t k = 1; k < m; k++)
            for (int v = 0; v < PARTS; v++) {
                REALS term = LOAD(weights + k * EMO_GROUP + v * LANES) * gaps[k];
                if (form == EMO_LARGEST_TERM) value[v] = GREATER(term, value[v]);
                else value[v] += term;
            }
        for (int v = 0; v < PARTS; v++) {
            REALS held = LOAD(all.held + group * EMO_GROUP + v * LANES);
            INTEGERS worse = value[v] > held + TINY;
            if (form == EMO_SUM_OF_TERMS && all.strict) worse = value[v] >= held;
            if (form == EMO_PBI) {
                REALS room = held + TINY - SHRINK * ABSOLUTE(value[v]);
                REALS offset = SHRINK * squares - value[v] * value[v];
                worse = (room < 0) | (all.theta * all.theta * offset > room * room);
            }
            beaten |= NAME(bits)(worse) << v * LANES;
        }
        any |= all.hopeful[group] = ~beaten;
    }
    return any != 0;
}

TARGET static int NAME(mark_hopeful)(const emo_subproblems *all, const int32_t *groups,
                                     ptrdiff_t count) {
    ptrdiff_t m = all->objectives;
    if (all->form == EMO_PBI) return NAME(mark_hopeful_as)(all, groups, count, EMO_PBI, m);
    if (all->form == EMO_SUM_OF_TERMS)
        return NAME(mark_hopeful_as)(all, groups, count, EMO_SUM_OF_TERMS, m);
    /* With few objectives, looping over them costs as much as the products. */
    if (m == 2) return NAME(mark_hopeful_as)(all, groups, count, EMO_LARGEST_TERM, 2);
    if (m == 3) return NAME(mark_hopeful_as)(all, groups, count, EMO_LARGEST_TERM, 3);
    return NAME(mark_hopeful_as)(all, groups, count, EMO_LARGEST_TERM, m);
}
