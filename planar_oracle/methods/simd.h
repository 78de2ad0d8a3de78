/* Vector code is written once, over the types of lanes.h, and compiled twice: as `portable`, and as `tuned` for AVX2
 * or NEON. Both give the same bits. PDO_SIMD=portable in the environment forces the first.
 *
 * Define PDO_BODY as the name of a header, include this one, and call the body's functions through PDO_RUN. */
#ifndef PDO_SIMD_H
#define PDO_SIMD_H

#include <stdlib.h>

#include <algorithm>
#include <type_traits>
#include <vector>

#include "words.h"

#define PDO_PORTABLE 0
#define PDO_AVX2 1
#define PDO_NEON 2
#define PDO_INLINE inline __attribute__((always_inline))

#if defined(__x86_64__)
#include <cpuid.h>
#include <immintrin.h>
#define PDO_TUNED PDO_AVX2
#elif defined(__aarch64__)
#include <arm_neon.h>
#define PDO_TUNED PDO_NEON
#else
#define PDO_TUNED PDO_PORTABLE
#endif

namespace pdo {

constexpr int MAX_LANES = 32;  // portals in a segment
constexpr int LANE_STEP = 8;   // loops over lanes go in steps of this many
constexpr int OVERREAD = 16;   // words that may be read, and ignored, past the end of a vector of words

using Half = uint16_t;

static bool can_run_tuned() {
    const char *forced = getenv("PDO_SIMD");
    if (forced && strcmp(forced, "portable") == 0) return false;
#if PDO_TUNED == PDO_AVX2
    // Each feature that the pragmas below name. A virtual machine may hide any one of them.
    unsigned a, b, c, d;
    bool f16c = __get_cpuid(1, &a, &b, &c, &d) && (c & bit_F16C);
    bool lzcnt = __get_cpuid(0x80000001, &a, &b, &c, &d) && (c & bit_LZCNT);
    __builtin_cpu_init();
    return f16c && lzcnt && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
           __builtin_cpu_supports("bmi2");
#else
    return PDO_TUNED == PDO_NEON;  // Every 64-bit ARM processor has it.
#endif
}

static const bool runs_tuned = can_run_tuned();

static inline const char *vector_code() { return !runs_tuned ? "portable" : PDO_TUNED == PDO_AVX2 ? "avx2" : "neon"; }

}  // namespace pdo

#define PDO_RUN(name, ...) (pdo::runs_tuned ? pdo::tuned::name(__VA_ARGS__) : pdo::portable::name(__VA_ARGS__))
#endif

#ifdef PDO_BODY
#define PDO_ISA PDO_PORTABLE
namespace pdo::portable {
namespace {
#include "lanes.h"
#include PDO_BODY
}  // namespace
}  // namespace pdo::portable
#undef PDO_ISA

#define PDO_ISA PDO_TUNED
#if PDO_ISA == PDO_AVX2 && defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,f16c,bmi,bmi2,lzcnt"))), apply_to = function)
#elif PDO_ISA == PDO_AVX2
#pragma GCC push_options
#pragma GCC target("avx2,f16c,bmi,bmi2,lzcnt")
#endif
namespace pdo::tuned {
namespace {
#include "lanes.h"
#include PDO_BODY
}  // namespace
}  // namespace pdo::tuned
#if PDO_ISA == PDO_AVX2 && defined(__clang__)
#pragma clang attribute pop
#elif PDO_ISA == PDO_AVX2
#pragma GCC pop_options
#endif
#undef PDO_ISA
#undef PDO_BODY
#endif
