"""The Python face of every method's compiled query."""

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
