# The look-up in the rulers of ruler.py.

from libc.math cimport fabs
from libc.stdint cimport uint32_t, uint64_t

from ..ancestors cimport __builtin_clz


cdef struct Ruler:
    const double* marks
    uint64_t portals  # the length of a row
    uint32_t rows


cdef inline Ruler ruler_of(const double[:, ::1] marks) noexcept:
    return Ruler(&marks[0, 0], marks.shape[1], marks.shape[0])


cdef inline double along(const Ruler* ruler, uint32_t i, uint32_t j) noexcept nogil:
    """The length of the separator between its portals i and j."""
    if ruler.rows == 1 or i == j:
        return fabs(ruler.marks[i] - ruler.marks[j])
    cdef const double* row = ruler.marks + (31 - __builtin_clz(i ^ j)) * ruler.portals
    return row[i] + row[j]
