# Queries of a leaf's table or graph, as leaves.py and `portals` store them. NaN if a stored index is out of range.

from libc.math cimport INFINITY, NAN
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free, malloc

from ...support.heap cimport Entry, Heap, pop, push
from ..words cimport load
from ...support.views cimport Numbers, address, number, numbers


cdef struct Leaves:
    const void* length
    uint64_t length_count
    int word_size
    Numbers first_out, head


cdef inline Leaves open_leaves(arrays):
    """The caller has checked that the lengths are words."""
    cdef Leaves leaves
    leaves.length = address(arrays["leaves/length"], &leaves.length_count)
    leaves.word_size = arrays["leaves/length"].itemsize
    leaves.first_out, leaves.head = numbers(arrays["leaves/first_out"]), numbers(arrays["leaves/head"])
    return leaves


cdef inline double leaf_distance(
    const Leaves* leaves, uint64_t start, uint32_t vertices, uint32_t u, uint32_t v
) noexcept nogil:
    """Between the slots u != v of the leaf (start, vertices)."""
    cdef uint64_t high = max(u, v), low = min(u, v), cell = start + high * (high - 1) // 2 + low
    if vertices == 0:
        return load(leaves.word_size, leaves.length, cell) if cell < leaves.length_count else NAN
    if high >= vertices or start >= leaves.first_out.count or start + vertices >= leaves.first_out.count:
        return NAN
    cdef uint64_t first_arc = number(&leaves.first_out, start), end = number(&leaves.first_out, start + vertices)
    if not first_arc <= end <= min(leaves.head.count, leaves.length_count):
        return NAN
    cdef double* distance = <double*>malloc(vertices * sizeof(double) + (end - first_arc + 2) * sizeof(Entry))
    if distance == NULL:
        return NAN
    cdef double found = search_leaf(leaves, start, vertices, low, high, distance, end - first_arc, end)
    free(distance)
    return found


cdef inline double search_leaf(
    const Leaves* leaves, uint64_t start, uint32_t vertices, uint32_t source, uint32_t target,
    double* distance, uint64_t pushes_left, uint64_t arc_end,
) noexcept nogil:
    """`distance` has room for the vertices, and after them for a heap of `pushes_left` + 2 entries."""
    cdef Heap heap = Heap(<Entry*>(distance + vertices), 0)
    cdef Entry nearest
    cdef uint64_t v, arc, stop
    cdef double length
    for v in range(vertices):
        distance[v] = INFINITY
    distance[source] = 0
    push(&heap, 0, source)
    while heap.size:
        nearest = pop(&heap)
        if <uint32_t>nearest.vertex == target:
            return nearest.key
        if nearest.key > distance[nearest.vertex]:
            continue
        stop = min(number(&leaves.first_out, start + nearest.vertex + 1), arc_end)
        for arc in range(number(&leaves.first_out, start + nearest.vertex), stop):
            v, length = number(&leaves.head, arc), nearest.key + load(leaves.word_size, leaves.length, arc)
            if v >= vertices:
                return NAN
            if length < distance[v]:
                if pushes_left == 0:
                    return NAN  # Only a negative length relaxes an arc twice.
                pushes_left -= 1
                distance[v] = length
                push(&heap, length, v)
    return NAN
