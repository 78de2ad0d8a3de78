"""The loops of pieces.py."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from .ruler cimport Ruler, along, ruler_of

cdef double TIE = 1 + 2.0 ** -36  # Sums of the same edges in another order differ in their last bits.


def reach(graph, sources, const uint8_t[::1] is_portal):
    """Whether each vertex is a source, or is reached from one by a path that leaves no portal."""
    cdef const int64_t[::1] first_out = graph.first_out
    cdef const int32_t[::1] head = graph.head
    reached = np.zeros(graph.vertex_count, bool)
    reached[sources] = True
    cdef uint8_t[::1] seen = reached
    cdef int32_t[::1] stack = np.empty(graph.vertex_count, np.int32)
    cdef int32_t height = 0, v
    cdef int64_t arc
    with nogil:
        for v in range(seen.shape[0]):
            stack[height] = v
            height += seen[v]
        while height:
            height -= 1
            v = stack[height]
            for arc in range(first_out[v], first_out[v] if is_portal[v] else first_out[v + 1]):
                if not seen[head[arc]]:
                    seen[head[arc]], stack[height] = True, head[arc]
                    height += 1
    return reached


def essential(const int32_t[::1] tail, const int32_t[::1] head, const double[::1] length, marks):
    """The indices of the shortcuts that neither the separator replaces, nor it and another shortcut of their tail."""
    cdef Ruler ruler = ruler_of(marks)
    cdef int64_t[::1] order = np.lexsort((head, tail))
    cdef int64_t count = 0, i, last
    for i in order:
        if along(&ruler, tail[i], head[i]) <= TIE * length[i]:
            continue
        while count and tail[order[count - 1]] == tail[i]:
            last = order[count - 1]
            if length[i] + along(&ruler, head[last], head[i]) > TIE * length[last]:
                break
            count -= 1
        if count and tail[order[count - 1]] == tail[i]:
            last = order[count - 1]
            if length[last] + along(&ruler, head[last], head[i]) <= TIE * length[i]:
                continue
        order[count] = i
        count += 1
    return np.asarray(order)[:count]
