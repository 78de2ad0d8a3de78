# simd.h and words.h, where each of these is described.

from libc.stdint cimport int32_t, uint32_t


cdef extern from "simd.h" nogil:
    enum:
        MAX_LANES "PDO_MAX_LANES"
        LANE_STEP "PDO_LANE_STEP"
        OVERREAD "PDO_OVERREAD"
        VECTOR_HALF "PDO_VECTOR_HALF"
        MAX_KEYS "PDO_MAX_KEYS"
        STRIP "PDO_STRIP"

    const uint32_t NO_KEY "PDO_NO_KEY"
    bint uses_avx2 "pdo_avx2"

    void prefetch "pdo_prefetch"(const void* address)
    uint32_t read_u32 "pdo_read_u32"(const void* at)

    double load "pdo_load"(int size, const void* words, size_t i)
    double round_up "pdo_round_up"(int size, double value)
    void store "pdo_store"(int size, void* words, size_t i, double value)

    void relax "pdo_relax"(
        double* row, const double* initial, const double* rows, int lanes,
        const int32_t* head, const double* weight, int arcs, int shift,
    )
    double least_offset "pdo_least_offset"(
        const double* row, const double* pattern, int lanes, double factor, double* most
    )

    int size_of "pdo_size"(int kind)
    double word "pdo_word"(int kind, const void* words, size_t i)
    double word_sum "pdo_sum"(int kind, double a, double b)
    double min_plus "pdo_min_plus"(int kind, const void* a, const void* b, int count)
    void make_keys "pdo_make_keys"(int kind, uint32_t* keys, const void* a, const void* b, int count)
    uint32_t least_key "pdo_least_key"(int kind, const uint32_t* keys, int count)
    bint may_beat "pdo_may_beat"(int kind, uint32_t key, double best)

    void cross_floats "pdo_cross_floats"(const float* own, const float* strip, int width, float* best)
    void cross_doubles "pdo_cross_doubles"(const double* own, const double* strip, int width, double* best)
