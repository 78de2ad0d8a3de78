/* Sums and minima over whole units. A body for simd.h. */

/* out[i, j] = min(left[i, k] + right[k, j]) over k. `columns` is a multiple of 16. */
inline void min_plus(const int32_t *left, const int32_t *right, int32_t *out, int64_t rows, int64_t inner,
                     int64_t columns) {
    constexpr int N = LANES<int32_t>, ROWS = 4;
    for (int64_t j = 0; j < columns; j += 2 * N)
        for (int64_t i = 0; i < rows; i += ROWS) {
            Vec<int32_t> found[ROWS][2];
            const int32_t *own[ROWS];
            for (int r = 0; r < ROWS; r++)
                found[r][0] = found[r][1] = splat(INT32_MAX), own[r] = left + lesser(i + r, rows - 1) * inner;
            for (int64_t k = 0; k < inner; k++)
                for (int r = 0; r < ROWS; r++)
                    for (int v = 0; v < 2; v++) {
                        auto onward = load<Vec<int32_t>>(right + k * columns + j + v * N);
                        found[r][v] = lesser(own[r][k] + onward, found[r][v]);
                    }
            for (int r = 0; r < ROWS; r++)
                for (int v = 0; v < 2; v++) store(out + lesser(i + r, rows - 1) * columns + j + v * N, found[r][v]);
        }
}

/* min(a + b), in a loop that the compiler vectorises. */
inline int32_t least_sum(const uint16_t *a, const uint16_t *b, uint64_t count) {
    int32_t found = INT32_MAX;
    for (uint64_t i = 0; i < count; i++) found = lesser(int32_t(a[i]) + b[i], found);
    return found;
}
