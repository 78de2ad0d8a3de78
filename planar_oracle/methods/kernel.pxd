from libc.stdint cimport int32_t, int64_t


cdef class Kernel:
    cdef object owners  # the arrays that a subclass points into

    cdef bint run(self, const int32_t* sources, const int32_t* targets, double* out, int64_t count) noexcept nogil


cdef inline double floored(double distance, bint whole) noexcept nogil:
    """If all weights are whole, so is the true distance, and rounding down cannot pass below it."""
    # From 2^52 on, every double is whole.
    return <double><int64_t>distance if whole and 0 <= distance < 2.0 ** 52 else distance
