"""The query of `--method portals`: one merge along the separator of the lowest common region, or one leaf.

Pairs go through in blocks, one stage at a time, and each stage prefetches what the next will read. No stored index
is trusted: what follows one gives False or NaN if it points outside its array.
"""

cimport cython
from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc

from ...decomposition.ancestors cimport common_ancestor
from ...heap cimport Entry, Heap, pop, push
from ...kernel cimport Kernel, floored
from ...simd cimport load, prefetch
from ...views cimport Numbers, address, number, numbers
from .ruler cimport Ruler, along

cdef enum:
    BLOCK = 32  # pairs

cdef struct Vertex:
    uint32_t leaf, rank

cdef struct Region:
    uint64_t first, first_mark
    uint32_t first_rank, size, rows, spare

cdef struct Pair:
    const Region* region  # NULL if `distance` is the answer already
    uint64_t slot[2]
    uint64_t start[2]  # of each end's connections
    uint64_t stop[2]
    double distance


@cython.final
cdef class PortalKernel(Kernel):
    cdef const Vertex* vertices
    cdef const Region* regions
    cdef const uint32_t* ancestors
    cdef const double* marks
    cdef const void* length
    cdef const void* leaf_length
    cdef Numbers first, portal, first_out, head
    cdef uint64_t vertex_count, region_count, mark_count, leaf_length_count
    cdef int word_size
    cdef double unit, lift
    cdef bint floor

    def __init__(self, arrays, int word_size, double unit, double lift, bint floor):
        """`arrays` are flat and contiguous, of the types and lengths that `open_reader` checks."""
        self.owners, self.word_size, self.unit, self.lift, self.floor = dict(arrays), word_size, unit, lift, floor
        self.vertices = <const Vertex*>address(arrays["tree/vertices"], &self.vertex_count)
        self.regions = <const Region*>address(arrays["tree/regions"], &self.region_count)
        self.ancestors = <const uint32_t*>address(arrays["tree/ancestors"], NULL)
        self.marks = <const double*>address(arrays["connections/marks"], &self.mark_count)
        self.length = address(arrays["connections/length"], NULL)
        self.leaf_length = address(arrays["leaves/length"], &self.leaf_length_count)
        self.first, self.portal = numbers(arrays["connections/first"]), numbers(arrays["connections/portal"])
        self.first_out, self.head = numbers(arrays["leaves/first_out"]), numbers(arrays["leaves/head"])

    cdef bint run(self, const int32_t* sources, const int32_t* targets, double* out, int64_t count) noexcept nogil:
        cdef Pair pairs[BLOCK]
        cdef int64_t done = 0
        cdef int i, size
        while done < count:
            size = min(count - done, <int64_t>BLOCK)
            for i in range(size):
                if not self.locate(sources[done + i], targets[done + i], &pairs[i]):
                    return False
            for i in range(size):
                if pairs[i].region and not self.find_connections(&pairs[i]):
                    return False
            for i in range(size):
                if pairs[i].region:
                    pairs[i].distance = self.merge(&pairs[i])
                if isnan(pairs[i].distance):
                    return False
                out[done + i] = floored(pairs[i].distance * self.lift, self.floor)
            done += size
        return True

    cdef inline bint locate(self, uint32_t source, uint32_t target, Pair* pair) noexcept nogil:
        """Find the lowest common region, and answer what needs no separator."""
        if max(source, target) >= self.vertex_count:
            return False
        cdef Vertex u = self.vertices[source], v = self.vertices[target]
        if max(u.leaf, v.leaf) >= self.region_count:
            return False
        cdef uint32_t lowest = common_ancestor(self.ancestors, self.region_count, u.leaf, v.leaf)
        if lowest >= self.region_count:
            return False
        cdef const Region* region = self.regions + lowest
        cdef uint32_t low = min(u.rank, v.rank) - region.first_rank, high = max(u.rank, v.rank) - region.first_rank
        pair.region = NULL
        if low == high or lowest == 0:
            pair.distance = 0 if low == high else INFINITY
        elif region.rows:
            pair.region, pair.slot[0], pair.slot[1] = region, region.first + low, region.first + high
            prefetch(<const char*>self.first.data + pair.slot[0] * self.first.size)
            prefetch(<const char*>self.first.data + pair.slot[1] * self.first.size)
        elif region.size:
            pair.distance = self.unit * self.search_leaf(region, low, high)
        else:
            pair.distance = self.unit * self.leaf_word(region.first + <uint64_t>high * (high - 1) // 2 + low)
        return True

    cdef inline bint find_connections(self, Pair* pair) noexcept nogil:
        cdef int end
        for end in range(2):
            if self.first.count == 0 or pair.slot[end] >= self.first.count - 1:
                return False
            pair.start[end] = number(&self.first, pair.slot[end])
            pair.stop[end] = number(&self.first, pair.slot[end] + 1)
            if not pair.start[end] < pair.stop[end] <= self.portal.count:
                return False
            prefetch(<const char*>self.portal.data + pair.start[end] * self.portal.size)
            prefetch(<const char*>self.length + pair.start[end] * self.word_size)
        cdef const Region* region = pair.region
        return (
            region.first_mark <= self.mark_count
            and <uint64_t>region.rows * region.size <= self.mark_count - region.first_mark
            and (region.rows == 1 or region.rows < 32 and region.size <= 1u << region.rows)
        )

    cdef inline double merge(self, const Pair* pair) noexcept nogil:
        """Neighbours in the merged order are enough: no connection is beaten by another of its own vertex."""
        cdef Ruler ruler = Ruler(self.marks + pair.region.first_mark, pair.region.size, pair.region.rows)
        cdef uint64_t i = pair.start[0], j = pair.start[1], p, q
        cdef double best = INFINITY, ends
        while (i < pair.stop[0]) & (j < pair.stop[1]):
            p, q = number(&self.portal, i), number(&self.portal, j)
            if max(p, q) >= ruler.portals:
                return NAN
            ends = load(self.word_size, self.length, i) + load(self.word_size, self.length, j)
            best = min(best, self.unit * ends + along(&ruler, p, q))
            i, j = i + (p <= q), j + (p > q)
        return best

    cdef inline double leaf_word(self, uint64_t at) noexcept nogil:
        return load(self.word_size, self.leaf_length, at) if at < self.leaf_length_count else NAN

    cdef double search_leaf(self, const Region* leaf, uint32_t source, uint32_t target) noexcept nogil:
        if max(source, target) >= leaf.size or max(leaf.first, leaf.first + leaf.size) >= self.first_out.count:
            return NAN
        cdef uint64_t arcs = number(&self.first_out, leaf.first + leaf.size) - number(&self.first_out, leaf.first)
        if arcs > self.head.count:
            return NAN
        cdef double* label = <double*>malloc(leaf.size * sizeof(double) + (arcs + 2) * sizeof(Entry))
        cdef double found = self.dijkstra(leaf, source, target, label, arcs) if label else NAN
        free(label)
        return found

    cdef inline double dijkstra(
        self, const Region* leaf, uint32_t source, uint32_t target, double* label, uint64_t pushes_left
    ) noexcept nogil:
        """`label` has room for the leaf's vertices, and after them for a heap."""
        cdef Heap heap = Heap(<Entry*>(label + leaf.size), 0)
        cdef Entry nearest = Entry(0, source)
        cdef uint64_t v, arc, at
        cdef double length
        for v in range(leaf.size):
            label[v] = 0 if v == source else INFINITY
        while <uint32_t>nearest.vertex != target:
            at = leaf.first + <uint32_t>nearest.vertex
            for arc in range(number(&self.first_out, at), min(number(&self.first_out, at + 1), self.head.count)):
                v, length = number(&self.head, arc), nearest.key + self.leaf_word(arc)
                if v >= leaf.size:
                    return NAN
                if length < label[v] and pushes_left:  # In a sound file, no arc is pushed twice.
                    label[v], pushes_left = length, pushes_left - 1
                    push(&heap, length, v)
            if heap.size == 0:
                return NAN
            nearest = pop(&heap)
        return nearest.key
