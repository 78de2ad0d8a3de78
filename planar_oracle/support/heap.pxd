# A priority queue for Dijkstra's algorithm. A vertex is pushed again when its key falls, so there must be room for
# one entry for each arc and each source, and the caller skips the entries that have gone stale.

from libc.stdint cimport int32_t, int64_t


cdef struct Entry:
    double key
    int32_t vertex

cdef struct Heap:
    Entry* entries
    int64_t size


cdef inline void push(Heap* heap, double key, int32_t vertex) noexcept nogil:
    heap.size += 1
    rise(heap.entries, heap.size - 1, Entry(key, vertex))


cdef inline Entry pop(Heap* heap) noexcept nogil:
    """Sink the gap to the bottom and let the last entry rise from there, which spares an unpredictable branch."""
    cdef Entry* entries = heap.entries
    cdef Entry least = entries[0]
    cdef int64_t gap = 0, child = 1
    heap.size -= 1
    while child < heap.size:
        child += (entries[child + 1].key < entries[child].key) & (child + 1 < heap.size)
        entries[gap] = entries[child]
        gap, child = child, 2 * child + 1
    rise(entries, gap, entries[heap.size])
    return least


cdef inline void rise(Entry* entries, int64_t gap, Entry entry) noexcept nogil:
    while gap and entry.key < entries[(gap - 1) >> 1].key:
        entries[gap] = entries[(gap - 1) >> 1]
        gap = (gap - 1) >> 1
    entries[gap] = entry
