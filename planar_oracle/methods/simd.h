/* All vector code. Each routine has a portable form and an AVX2 form that give the same bits; the choice is made
 * when a module loads. PDO_SIMD=portable in the environment forces the portable form. */
#ifndef PDO_SIMD_H
#define PDO_SIMD_H

#include <math.h>
#include <stdlib.h>

#include "words.h"

#define PDO_MAX_LANES 32 /* portals in a segment */
#define PDO_LANE_STEP 8  /* rows of distances are padded to a multiple of this */
#define PDO_OVERREAD 16  /* words that may be read, and ignored, past the end of a vector of words */

#define pdo_prefetch(address) __builtin_prefetch(address)

static int pdo_avx2 = 0;

#if defined(__x86_64__)
#include <immintrin.h>
#define PDO_AVX2 static __attribute__((target("avx2,f16c,bmi,bmi2,lzcnt"), unused))
/* For a function that passes PDO_VECTOR_HALF: all that it calls is compiled into it, for AVX2. */
#define PDO_VECTOR_ENTRY static __attribute__((target("avx2,f16c,bmi,bmi2,lzcnt"), flatten))
#define PDO_CHOOSE(vector, name, ...) (vector ? name##_avx2(__VA_ARGS__) : name##_portable(__VA_ARGS__))

static __attribute__((constructor)) void pdo_detect(void) {
    const char *forced = getenv("PDO_SIMD");
    __builtin_cpu_init();
    /* Every processor with these two has F16C, BMI and LZCNT. */
    pdo_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
               !(forced && strcmp(forced, "portable") == 0);
}
#else
#define PDO_VECTOR_ENTRY static
#define PDO_CHOOSE(vector, name, ...) name##_portable(__VA_ARGS__)
#endif

/* Building, on rows of doubles. */

/* row = min(initial, weight[a] + rows[max(head[a] - shift, 0)]) over the arcs a. */
#define pdo_relax(...) PDO_CHOOSE(pdo_avx2, pdo_relax, __VA_ARGS__)
static inline void pdo_relax_portable(double *row, const double *initial, const double *rows, int lanes,
                                      const int32_t *head, const double *weight, int arcs, int shift) {
    for (int i = 0; i < lanes; i++) row[i] = initial[i];
    for (int a = 0; a < arcs; a++) {
        const double *from = rows + (size_t)(head[a] > shift ? head[a] - shift : 0) * lanes;
        for (int i = 0; i < lanes; i++) row[i] = from[i] + weight[a] < row[i] ? from[i] + weight[a] : row[i];
    }
}

/* The least offset that lifts `pattern` to `row` or above; infinity if that lifts some lane past factor * row. */
#define pdo_least_offset(...) PDO_CHOOSE(pdo_avx2, pdo_least_offset, __VA_ARGS__)
static inline double pdo_least_offset_portable(const double *row, const double *pattern, int lanes, double factor,
                                               double *most) {
    double low = 0, high = INFINITY;
    for (int i = 0; i < lanes; i++) {
        double needed = row[i] - pattern[i], allowed = factor * row[i] - pattern[i];
        low = needed > low ? needed : low;
        high = allowed < high ? allowed : high;
        if (low > high) return INFINITY;
    }
    *most = high;
    return low;
}

/* Queries, on vectors of words. Halves are summed as floats and wider words as doubles. A `kind` is the size of a
 * word, or PDO_VECTOR_HALF for halves on a processor with AVX2. */

#define PDO_VECTOR_HALF 3
#define pdo_size(kind) ((kind) & ~1)

#define pdo_word(kind, ...) PDO_CHOOSE(kind == PDO_VECTOR_HALF, pdo_word, pdo_size(kind), __VA_ARGS__)
#define pdo_word_portable pdo_load

static inline double pdo_sum(int kind, double a, double b) { return kind < 4 ? (float)a + (float)b : a + b; }

/* min(a + b) over `count` > 0 lanes. */
#define pdo_min_plus(kind, ...) PDO_CHOOSE(kind == PDO_VECTOR_HALF, pdo_min_plus, pdo_size(kind), __VA_ARGS__)
static inline double pdo_min_plus_portable(int size, const void *a, const void *b, int count) {
    double least = INFINITY;
    for (int i = 0; i < count; i++) {
        double sum = pdo_sum(size, pdo_load(size, a, i), pdo_load(size, b, i));
        least = sum < least ? sum : least;
    }
    return least;
}

/* A *key* orders lanes by a sum: it is the sum's leading 32 bits, the last of them replaced by the lane's number.
 * Floats that are not negative order as their bits do. */
#define PDO_MAX_KEYS 4096
#define PDO_NO_KEY UINT32_MAX

static inline uint32_t pdo_leading_bits(int kind, double sum) {
    float narrow = (float)sum;
    return kind < 4 ? PDO_READ(uint32_t, &narrow) : PDO_READ(uint64_t, &sum) >> 32;
}

/* Whether the sum behind a key may be below `best`. Never so for PDO_NO_KEY. */
static inline int pdo_may_beat(int kind, uint32_t key, double best) {
    return (key & -PDO_MAX_KEYS) < (pdo_leading_bits(kind, best) & INT32_MAX) + (kind >= 4);
}

/* The keys of a + b in `count` > 0 lanes, then keys that beat nothing up to a multiple of PDO_OVERREAD. */
#define pdo_make_keys(kind, ...) PDO_CHOOSE(kind == PDO_VECTOR_HALF, pdo_make_keys, pdo_size(kind), __VA_ARGS__)
static inline void pdo_make_keys_portable(int size, uint32_t *keys, const void *a, const void *b, int count) {
    for (int i = 0; i < count; i++) {
        double sum = pdo_sum(size, pdo_load(size, a, i), pdo_load(size, b, i));
        keys[i] = (pdo_leading_bits(size, sum) & -PDO_MAX_KEYS) | i;
    }
    for (int i = count; i % PDO_OVERREAD; i++) keys[i] = PDO_NO_KEY;
}

#define pdo_least_key(kind, ...) PDO_CHOOSE(kind == PDO_VECTOR_HALF, pdo_least_key, __VA_ARGS__)
static inline uint32_t pdo_least_key_portable(const uint32_t *keys, int count) {
    uint32_t least = PDO_NO_KEY;
    for (int i = 0; i < count; i++) least = keys[i] < least ? keys[i] : least;
    return least;
}

/* Matrices, on strips of targets. A strip holds PDO_STRIP offsets, then as many entries of each of `width` portals;
 * `own` holds a source's offset and pattern. Each target's `best` falls to what the segment offers it. */

#define PDO_STRIP 16
#define PDO_CROSS_STRIP(name, real)                                                                  \
    static inline void name(const real *own, const real *strip, int width, real *best) {             \
        for (int j = 0; j < PDO_STRIP; j++) {                                                        \
            real offsets = own[0] + strip[j], least = INFINITY;                                      \
            if (!(offsets < best[j])) continue;                                                      \
            for (int i = 1; i <= width; i++) {                                                       \
                real sum = own[i] + strip[i * PDO_STRIP + j];                                        \
                least = sum < least ? sum : least;                                                   \
            }                                                                                        \
            best[j] = offsets + least < best[j] ? offsets + least : best[j];                         \
        }                                                                                            \
    }
PDO_CROSS_STRIP(pdo_cross_doubles, double)
PDO_CROSS_STRIP(pdo_cross_floats_portable, float)
#define pdo_cross_floats(...) PDO_CHOOSE(pdo_avx2, pdo_cross_floats, __VA_ARGS__)

#if defined(__x86_64__)
#define PDO_UNROLLED(i, n) _Pragma("GCC unroll 8") for (int i = 0; i < n; i++)

/* `vectors` is a constant at each use, so that the whole row stays in registers. */
PDO_AVX2 inline __attribute__((always_inline)) void pdo_relax_held(
    double *row, const double *initial, const double *rows, int vectors, const int32_t *head, const double *weight,
    int arcs, int shift) {
    __m256d least[PDO_MAX_LANES / 4];
    PDO_UNROLLED(i, vectors) least[i] = _mm256_loadu_pd(initial + 4 * i);
    for (int a = 0; a < arcs; a++) {
        const double *from = rows + (size_t)(head[a] > shift ? head[a] - shift : 0) * 4 * vectors;
        __m256d step = _mm256_set1_pd(weight[a]);
        PDO_UNROLLED(i, vectors) least[i] = _mm256_min_pd(least[i], _mm256_loadu_pd(from + 4 * i) + step);
    }
    PDO_UNROLLED(i, vectors) _mm256_storeu_pd(row + 4 * i, least[i]);
}

PDO_AVX2 void pdo_relax_avx2(double *row, const double *initial, const double *rows, int lanes, const int32_t *head,
                             const double *weight, int arcs, int shift) {
    if (lanes == 8) pdo_relax_held(row, initial, rows, 2, head, weight, arcs, shift);
    else if (lanes == 16) pdo_relax_held(row, initial, rows, 4, head, weight, arcs, shift);
    else if (lanes == 24) pdo_relax_held(row, initial, rows, 6, head, weight, arcs, shift);
    else pdo_relax_held(row, initial, rows, 8, head, weight, arcs, shift);
}

PDO_AVX2 double pdo_least_offset_avx2(const double *row, const double *pattern, int lanes, double factor,
                                      double *most) {
    __m256d low = _mm256_setzero_pd(), high = _mm256_set1_pd(INFINITY), scale = _mm256_set1_pd(factor);
    for (int i = 0; i < lanes; i += 4) {
        __m256d distance = _mm256_loadu_pd(row + i), shape = _mm256_loadu_pd(pattern + i);
        low = _mm256_max_pd(low, distance - shape);
        high = _mm256_min_pd(high, scale * distance - shape);
    }
    __m128d lows = _mm_max_pd(_mm256_castpd256_pd128(low), _mm256_extractf128_pd(low, 1));
    __m128d highs = _mm_min_pd(_mm256_castpd256_pd128(high), _mm256_extractf128_pd(high, 1));
    double least = lows[0] > lows[1] ? lows[0] : lows[1];
    *most = highs[0] < highs[1] ? highs[0] : highs[1];
    return least > *most ? INFINITY : least;
}

PDO_AVX2 inline double pdo_word_avx2(int size, const void *words, size_t i) {
    return _cvtsh_ss(PDO_READ(uint16_t, (const char *)words + 2 * i));
}

/* The bits of a + b in eight lanes from i on, with all ones in the lanes from `count` on. */
PDO_AVX2 inline __m256i pdo_eight_sums(const char *a, const char *b, long i, long count) {
    static const int32_t past_end[32] = {[16 ... 31] = -1};
    __m256 sum = _mm256_cvtph_ps(_mm_loadu_si128((const __m128i *)(a + 2 * i))) +
                 _mm256_cvtph_ps(_mm_loadu_si128((const __m128i *)(b + 2 * i)));
    long left = count - i < 16 ? count - i : 16;
    return _mm256_castps_si256(sum) | _mm256_loadu_si256((const __m256i *)(past_end + 16 - left));
}

PDO_AVX2 inline uint32_t pdo_least_of_eight(__m256i eight) {
    __m128i four = _mm_min_epu32(_mm256_castsi256_si128(eight), _mm256_extracti128_si256(eight, 1));
    four = _mm_min_epu32(four, _mm_shuffle_epi32(four, 0x4E));
    return (uint32_t)_mm_cvtsi128_si32(_mm_min_epu32(four, _mm_shuffle_epi32(four, 0xB1)));
}

PDO_AVX2 inline double pdo_min_plus_avx2(int size, const void *a, const void *b, int count) {
    __m256i least = _mm256_min_epu32(pdo_eight_sums(a, b, 0, count), pdo_eight_sums(a, b, 8, count));
    for (long i = 16; i < count; i += 16)
        least = _mm256_min_epu32(
            least, _mm256_min_epu32(pdo_eight_sums(a, b, i, count), pdo_eight_sums(a, b, i + 8, count)));
    return pdo_float_of(pdo_least_of_eight(least));
}

PDO_AVX2 inline void pdo_make_keys_avx2(int size, uint32_t *keys, const void *a, const void *b, int count) {
    __m256i lane = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), sum_bits = _mm256_set1_epi32(-PDO_MAX_KEYS);
    long i = 0;
    do {
        PDO_UNROLLED(half, 2) {
            _mm256_storeu_si256((__m256i *)(keys + i), (pdo_eight_sums(a, b, i, count) & sum_bits) | lane);
            lane = _mm256_add_epi32(lane, _mm256_set1_epi32(8));
            i += 8;
        }
    } while (i < count);
}

PDO_AVX2 inline uint32_t pdo_least_key_avx2(const uint32_t *keys, int count) {
    const __m256i *eights = (const __m256i *)keys;
    __m256i least = _mm256_min_epu32(_mm256_loadu_si256(eights), _mm256_loadu_si256(eights + 1));
    for (long i = 2; 8 * i < count; i += 2)
        least = _mm256_min_epu32(
            least, _mm256_min_epu32(_mm256_loadu_si256(eights + i), _mm256_loadu_si256(eights + i + 1)));
    return pdo_least_of_eight(least);
}

PDO_AVX2 void pdo_cross_floats_avx2(const float *own, const float *strip, int width, float *best) {
    __m256 offsets[2], so_far[2], least[2];
    int hopeful = 0;
    PDO_UNROLLED(h, 2) {
        offsets[h] = _mm256_set1_ps(own[0]) + _mm256_loadu_ps(strip + 8 * h);
        so_far[h] = _mm256_loadu_ps(best + 8 * h);
        least[h] = _mm256_set1_ps(INFINITY);
        hopeful |= _mm256_movemask_ps(_mm256_cmp_ps(offsets[h], so_far[h], _CMP_LT_OQ));
    }
    if (!hopeful) return;
    for (int i = 1; i <= width; i++)
        PDO_UNROLLED(h, 2)
            least[h] = _mm256_min_ps(least[h], _mm256_set1_ps(own[i]) + _mm256_loadu_ps(strip + i * PDO_STRIP + 8 * h));
    PDO_UNROLLED(h, 2) _mm256_storeu_ps(best + 8 * h, _mm256_min_ps(offsets[h] + least[h], so_far[h]));
}
#endif
#endif
