# distutils: language = c++
"""Loops over vectors of whole units."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT32_MAX, int32_t, int64_t


cdef extern from * nogil:
    """
    #define PDO_BODY "additive/min_plus.h"
    #include "simd.h"
    #define pdo_min_plus(...) PDO_RUN(min_plus, __VA_ARGS__)
    """
    void pdo_min_plus(const int32_t* left, const int32_t* right, int32_t* out, int64_t, int64_t, int64_t)

cdef enum:
    WINDOW = 1024  # the newest patterns, which are tried after the one used last
    GLANCE = 8  # coordinates, which are enough to turn down most patterns


cdef inline bint fits(const int32_t* a, const int32_t* b, int count, int tolerance, int32_t* lift) noexcept nogil:
    """Whether a - b varies by at most the tolerance. If so, `lift` is its largest value."""
    cdef int32_t low = a[0] - b[0], high = low, i
    for i in range(1, count):
        low, high = min(low, a[i] - b[i]), max(high, a[i] - b[i])
    lift[0] = high
    return high - low <= tolerance


def match(const int32_t[:, ::1] vectors, int tolerance):
    """The vector that founded each pattern, and each vector's offset and pattern."""
    cdef int32_t count = vectors.shape[0], width = vectors.shape[1], i, j, tried, patterns = 0, last = 0, lift = 0
    cdef int32_t[::1] founder = np.empty(count, np.int32), least = np.empty(count, np.int32)
    cdef int32_t[::1] offset = np.empty(count, np.int32), pattern = np.empty(count, np.int32)
    cdef int32_t[:, ::1] glance = np.empty((count, GLANCE), np.int32)  # by pattern; the next row serves the vector
    for i in range(count):
        PyErr_CheckSignals()
        for j in range(GLANCE):
            glance[patterns, j] = vectors[i, j * width // GLANCE]
        for j in range(min(patterns, WINDOW) + (patterns > 0)):
            tried = patterns - j if j else last
            if (
                fits(&glance[patterns, 0], &glance[tried, 0], GLANCE, tolerance, &lift)
                and fits(&vectors[i, 0], &vectors[founder[tried], 0], width, tolerance, &lift)
            ):
                last = tried
                break
        else:
            last, lift = patterns, 0
            founder[last], least[last] = i, INT32_MAX
            for j in range(width):
                least[last] = min(least[last], vectors[i, j])
            patterns += 1
        offset[i], pattern[i] = least[last] + lift, last
    return np.asarray(founder[:patterns]), np.asarray(offset), np.asarray(pattern)


def min_plus(const int32_t[:, ::1] left, const int32_t[:, ::1] right, int32_t[:, ::1] out):
    with nogil:
        pdo_min_plus(&left[0, 0], &right[0, 0], &out[0, 0], left.shape[0], left.shape[1], right.shape[1])
