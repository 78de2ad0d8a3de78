cimport cython
from libc.stdint cimport int32_t, int64_t


@cython.final
cdef class Sweep:
    cdef const int64_t[::1] first_up, first_down
    cdef const int32_t[::1] head, down_head, depth_at, first_portal, above
    cdef const double[::1] weight, down_weight
    cdef double[::1] memory
    cdef double* rows
    cdef int32_t own_end, shift
    cdef int lanes, stride

    cdef void start(self, int32_t node, const int32_t* sources, int count, bint doubled) noexcept nogil
    cdef double* visit(self, int32_t position) noexcept nogil
    cdef double* row_at(self, int32_t position) noexcept nogil
