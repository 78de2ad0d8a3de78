# The query of labels.py.

from libc.math cimport INFINITY, NAN
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ...simd cimport OVERREAD, min_plus, size_of, word
from ....support.views cimport Numbers, number


cdef struct Labels:
    Numbers first_vertex, first_word  # each has an entry for every leaf, and one more
    const uint8_t* depth
    const char* words
    uint64_t vertex_count, word_count


cdef inline double label_distance(
    int kind, const Labels* labels, uint32_t leaf, uint32_t low, uint32_t high
) noexcept nogil:
    """Between the slots low < high of a leaf, along paths inside it. NaN if a stored index is out of range."""
    cdef uint64_t vertex = number(&labels.first_vertex, leaf), first = number(&labels.first_word, leaf)
    if vertex >= labels.vertex_count or vertex + high >= labels.vertex_count or first > labels.word_count:
        return NAN
    cdef const uint8_t* depth = labels.depth + vertex
    cdef uint32_t slot, before = 0, between = 0
    cdef uint8_t shared = 255  # ancestors of `high` at or above `low`: in preorder, the least depth after `low`
    for slot in range(low):
        before += depth[slot]
    for slot in range(low, high):
        between += depth[slot]
        shared = min(shared, depth[slot + 1])
    if first + before + between + depth[high] + OVERREAD > labels.word_count:
        return NAN
    cdef const char* of_low = labels.words + (first + before) * size_of(kind)
    cdef const char* of_high = of_low + between * size_of(kind)
    cdef double direct = word(kind, of_high, depth[low]) if shared > depth[low] else INFINITY
    shared = min(shared, depth[low])
    return min(direct, min_plus(kind, of_low, of_high, shared)) if shared else direct
