# distutils: language = c++
"""The query of the `compact` regime, which compact.h holds."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from ...kernel cimport Kernel
from .arrays cimport Arrays, narrow, open_arrays


cdef extern from * nogil:
    """
    #define PDO_BODY "patterns/queries/compact.h"
    #include "simd.h"
    #define pdo_answer(...) PDO_RUN(answer, __VA_ARGS__)
    """
    bint pdo_answer(const Arrays& arrays, const int32_t* sources, const int32_t* targets, double* out, int64_t count)


@cython.final
cdef class CompactKernel(Kernel):
    cdef Arrays arrays

    def __init__(self, sides, parameters):
        self.owners = sides
        open_arrays(&self.arrays, sides, parameters)
        for i, arrays in enumerate(sides):
            self.arrays.side[i].first_arc = narrow(arrays["leaves/first_arc"])
            self.arrays.side[i].head = narrow(arrays["leaves/head"])
            self.arrays.side[i].first_exit = narrow(arrays["leaves/first_exit"])
            self.arrays.side[i].exits = narrow(arrays["leaves/exits"])

    cdef bint run(self, const int32_t* sources, const int32_t* targets, double* out, int64_t count) noexcept nogil:
        return pdo_answer(self.arrays, sources, targets, out, count)
