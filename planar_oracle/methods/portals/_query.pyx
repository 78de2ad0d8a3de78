"""The query of `--method portals`: one merge along the separator of the lowest common region, or one leaf.

Pairs go through in blocks, one stage at a time, and each stage prefetches what the next will read. No stored index
is trusted: what follows one gives False or NaN if it points outside its array.
"""

cimport cython
from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from ..ancestors cimport common_ancestor
from ..kernel cimport Kernel, floored
from ..planar.leaves cimport Leaves, leaf_distance, open_leaves
from ..words cimport load, prefetch
from ...support.views cimport Numbers, address, number, numbers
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
    cdef Leaves leaves
    cdef Numbers first, portal
    cdef uint64_t vertex_count, region_count, mark_count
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
        self.first, self.portal = numbers(arrays["connections/first"]), numbers(arrays["connections/portal"])
        self.leaves = open_leaves(arrays)

    cdef bint run(self, const int32_t* sources, const int32_t* targets, double* out, int64_t count) noexcept nogil:
        cdef Pair pairs[BLOCK]
        cdef int64_t done = 0
        cdef int i, size
        while done < count:
            size = min(count - done, <int64_t>BLOCK)
            for i in range(size):
                prefetch(self.vertices + sources[done + i])
                prefetch(self.vertices + targets[done + i])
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
        else:
            pair.distance = self.unit * leaf_distance(&self.leaves, region.first, region.size, low, high)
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
