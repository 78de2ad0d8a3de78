/* The inner step of a sweep. A body for simd.h. */

/* Lanes `from` to `from` + WIDTH, which stay in registers. */
template <int WIDTH>
PDO_INLINE void relax_some(double *row, const double *initial, const double *rows, int lanes, int from,
                           const int32_t *head, const double *weight, int arcs, int shift) {
    constexpr int N = LANES<double>;
    Vec<double> found[WIDTH / N];
    _Pragma("GCC unroll 16") for (int v = 0; v < WIDTH / N; v++) found[v] = load<Vec<double>>(initial + from + N * v);
    for (int a = 0; a < arcs; a++) {
        const double *above = rows + size_t(greater(head[a] - shift, 0)) * lanes + from;
        _Pragma("GCC unroll 16") for (int v = 0; v < WIDTH / N; v++)
            found[v] = lesser(found[v], load<Vec<double>>(above + N * v) + weight[a]);
    }
    _Pragma("GCC unroll 16") for (int v = 0; v < WIDTH / N; v++) store(row + from + N * v, found[v]);
}

/* row = min(initial, weight[a] + rows[max(head[a] - shift, 0)]) over the arcs a. `lanes` is in steps of 8. */
void relax(double *row, const double *initial, const double *rows, int lanes, const int32_t *head, const double *weight,
           int arcs, int shift) {
    int from = 0;
    for (; lanes - from >= 32; from += 32) relax_some<32>(row, initial, rows, lanes, from, head, weight, arcs, shift);
    if (lanes & 16) relax_some<16>(row, initial, rows, lanes, from, head, weight, arcs, shift), from += 16;
    if (lanes & 8) relax_some<8>(row, initial, rows, lanes, from, head, weight, arcs, shift);
}
