"""An order of the vertices that serves every contraction."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

from ...support.heap cimport Entry, Heap, pop, push


def prim_order(const int64_t[::1] first_out, const int32_t[::1] head, const double[::1] weight):
    """Each vertex's position in Prim's algorithm; and by position, the weight that joined it, or inf for a root."""
    cdef int32_t n = first_out.shape[0] - 1, root, count = 0
    cdef int32_t[::1] position = np.full(n, -1, np.int32)
    cdef double[::1] joined_by = np.empty(n)
    cdef uint8_t[::1] heap_bytes = np.empty((head.shape[0] + 2) * sizeof(Entry), np.uint8)
    cdef Heap heap = Heap(<Entry*>&heap_bytes[0], 0)
    cdef Entry entry
    cdef int64_t arc
    with nogil:
        for root in range(n):
            push(&heap, INFINITY, root)
            while heap.size:
                entry = pop(&heap)
                if position[entry.vertex] >= 0:
                    continue
                position[entry.vertex], joined_by[count] = count, entry.key
                count += 1
                for arc in range(first_out[entry.vertex], first_out[entry.vertex + 1]):
                    if position[head[arc]] < 0:
                        push(&heap, weight[arc], head[arc])
    return np.asarray(position), np.asarray(joined_by)
