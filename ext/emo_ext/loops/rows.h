/* Points that lie row by row. LANES rows fill m vectors, in which each lane keeps to one column. */

TARGET static void NAME(column_ends)(const double *rows, ptrdiff_t n, ptrdiff_t m, double *low,
                                     double *high) {
    enum { PARTS = 2 };
    ptrdiff_t stride = LANES * m, whole = n / (PARTS * LANES) * PARTS * stride;
    for (ptrdiff_t k = 0; k < m; k++) low[k] = INFINITY, high[k] = -INFINITY;
    for (ptrdiff_t start = 0, k = 0; whole && start < stride; start += LANES) {
        REALS least[PARTS], most[PARTS];
        for (int v = 0; v < PARTS; v++) least[v] = ALL(INFINITY), most[v] = ALL(-INFINITY);
        for (ptrdiff_t i = start; i < whole; i += PARTS * stride)
            for (int v = 0; v < PARTS; v++) {
                least[v] = LESSER(LOAD(rows + i + v * stride), least[v]);
                most[v] = GREATER(LOAD(rows + i + v * stride), most[v]);
            }
        REALS lows = LESSER(least[0], least[1]), highs = GREATER(most[0], most[1]);
        for (int lane = 0; lane < LANES; lane++, k = k + 1 < m ? k + 1 : 0) {
            low[k] = lows[lane] < low[k] ? lows[lane] : low[k];
            high[k] = highs[lane] > high[k] ? highs[lane] : high[k];
        }
    }
    for (ptrdiff_t i = whole; i < n * m; i += m)
        for (ptrdiff_t k = 0; k < m; k++) {
            low[k] = rows[i + k] < low[k] ? rows[i + k] : low[k];
            high[k] = rows[i + k] > high[k] ? rows[i + k] : high[k];
        }
    /* Otherwise the sign of a zero would depend on LANES. */
    for (ptrdiff_t k = 0; k < m; k++) low[k] += 0.0, high[k] += 0.0;
}

TARGET static void NAME(rescale)(const double *values, ptrdiff_t count, ptrdiff_t period,
                                 const double *origin, const double *extent, double *out) {
    ptrdiff_t i = 0, j = 0;
    for (; i + LANES <= count; i += LANES, j = j + LANES < period ? j + LANES : 0)
        *(REALS *)(out + i) = GREATER(ALL(-1e100), LESSER(ALL(1e100),
            (LOAD(values + i) - LOAD(origin + j)) / LOAD(extent + j)));
    for (; i < count; i++, j++) {
        double value = (values[i] - origin[j]) / extent[j];
        out[i] = value > 1e100 ? 1e100 : value < -1e100 ? -1e100 : value;
    }
}
