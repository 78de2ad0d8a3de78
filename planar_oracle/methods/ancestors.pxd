# The look-up in the table of ancestors.py.

from libc.stdint cimport uint32_t


cdef extern from * nogil:
    int __builtin_clz(uint32_t bits)


cdef inline uint32_t common_ancestor(const uint32_t* table, size_t nodes, uint32_t a, uint32_t b) noexcept nogil:
    """For nodes a, b < nodes. The result comes from the file, so the caller checks its range."""
    cdef uint32_t low = min(a, b), high = max(a, b)
    if low == high:
        return low
    cdef int level = 31 - __builtin_clz(high - low)
    cdef const uint32_t* row = table + level * nodes
    return min(row[low + 1], row[high + 1 - (1u << level)])
