# The search of upward.py.

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t, uint64_t

from ...simd cimport load
from ....support.views cimport Numbers, number


cdef struct LeafArcs:
    Numbers first_vertex, first_exit  # each has an entry for every leaf, and one more
    Numbers first_arc, head
    const void* words  # one for each head
    const uint32_t* exits
    uint64_t exit_count

cdef struct Climb:
    double* distance  # to each slot of the leaf, then to each of its exits
    uint64_t room  # of `distance`
    uint64_t slots, exit_count
    const uint32_t* exits


cdef inline bint climb(int size, const LeafArcs* arcs, uint32_t leaf, uint32_t start, Climb* found) noexcept nogil:
    """Search upwards from a slot. Arcs only lead to earlier slots, so it needs no queue. False if out of range."""
    cdef uint64_t vertex = number(&arcs.first_vertex, leaf), first_exit = number(&arcs.first_exit, leaf)
    cdef uint64_t end = number(&arcs.first_vertex, leaf + 1), exit_end = number(&arcs.first_exit, leaf + 1)
    if not (vertex <= end < arcs.first_arc.count and first_exit <= exit_end <= arcs.exit_count):
        return False
    found.slots, found.exit_count, found.exits = end - vertex, exit_end - first_exit, arcs.exits + first_exit
    cdef uint64_t count = found.slots + found.exit_count, i, arc, last_arc, head
    if start >= found.slots or count > found.room:
        return False
    cdef double* distance = found.distance
    cdef double so_far
    cdef int slot
    for i in range(count):
        distance[i] = INFINITY
    distance[start] = 0
    for slot in range(<int>start, -1, -1):
        so_far = distance[slot]
        if so_far == INFINITY:
            continue
        last_arc = min(number(&arcs.first_arc, vertex + slot + 1), arcs.head.count)
        for arc in range(number(&arcs.first_arc, vertex + slot), last_arc):
            head = number(&arcs.head, arc)
            if head >= count:
                return False
            distance[head] = min(distance[head], so_far + load(size, arcs.words, arc))
    return True
