"""The Python face of every method's compiled query."""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int32_t, int64_t


cdef class Kernel:
    """A `methods.Reader`. A subclass gives `run`."""

    cdef bint run(self, const int32_t* sources, const int32_t* targets, double* out, int64_t count) noexcept nogil:
        """Answer `count` pairs. False if a vertex or a stored index is out of range."""
        return False

    def distance(self, int32_t source, int32_t target, /):
        cdef double out = 0
        if not self.run(&source, &target, &out, 1):
            raise ValueError("a stored index is out of range")
        return out

    def answer(self, const int32_t[::1] sources, const int32_t[::1] targets, double[::1] out, /):
        cdef bint sound
        if not sources.shape[0] == targets.shape[0] == out.shape[0]:
            raise ValueError("sources, targets and out differ in length")
        with nogil:
            sound = self.run(&sources[0], &targets[0], &out[0], out.shape[0])
        if not sound:
            raise ValueError("a stored index is out of range")


cdef class RangeQuery:
    """One pair of ids from a range, in one compiled call, since steps in Python cost as much as cache misses."""

    cdef Kernel kernel
    cdef object first
    cdef int64_t count

    def __init__(self, Kernel kernel, first, int64_t count):
        self.kernel, self.first, self.count = kernel, first, count

    def distance(self, u, v, /):
        """None unless both are plain integers in the range and the file is sound."""
        if type(u) is not int or type(v) is not int:
            return None
        cdef int overflow  # It gives -1, which is out of range.
        cdef int64_t source = PyLong_AsLongLongAndOverflow(u - self.first, &overflow)
        cdef int64_t target = PyLong_AsLongLongAndOverflow(v - self.first, &overflow)
        if not (0 <= source < self.count and 0 <= target < self.count):
            return None
        cdef int32_t[2] ends = [source, target]
        cdef double out = 0
        return out if self.kernel.run(ends, ends + 1, &out, 1) else None
