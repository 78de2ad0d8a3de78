# distutils: language = c++
"""The additive method's query: the common region, each end's T21 and T41, and T3.

Pairs go through in blocks, one look-up at a time, so that their cache misses overlap. No stored index is trusted.
"""

cimport cython
from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport UINT32_MAX, UINT64_MAX, int32_t, int64_t, uint16_t, uint32_t, uint64_t

from ..ancestors cimport common_ancestor
from ..kernel cimport Kernel, floored
from ..planar.leaves cimport Leaves, leaf_distance, open_leaves
from ..words cimport prefetch
from ...support.views cimport Numbers, address, number, numbers


cdef extern from * nogil:
    """
    #define PDO_BODY "additive/min_plus.h"
    #include "simd.h"
    #define pdo_least_sum(...) PDO_RUN(least_sum, __VA_ARGS__)
    """
    int32_t pdo_least_sum(const uint16_t* a, const uint16_t* b, uint64_t count)

cdef enum:
    BLOCK = 64  # pairs

cdef struct Encoding:
    uint32_t offset
    uint32_t pattern

cdef struct Region:
    double unit
    uint64_t start  # of its T3 or its patterns; for a leaf, of its oracle
    uint32_t first_count  # patterns of the first child; for a leaf, the vertices of its graph
    uint32_t second_count
    uint32_t width  # portals; 0 if it has a T3
    uint16_t tier
    uint16_t column  # its depth in the tier

cdef struct Pair:
    const Region* region
    double* out
    uint64_t at[2]  # each end's index in the next table; the first end lies in the first child
    uint64_t offsets


@cython.final
cdef class AdditiveKernel(Kernel):
    cdef const Region* regions
    cdef const uint32_t* ancestors
    cdef const uint32_t* leaf
    cdef const Encoding* t21
    cdef const Encoding* t41
    cdef uint64_t region_count, vertex_count, t21_count, t41_count
    cdef Numbers slot, t3, patterns
    cdef Leaves leaves
    cdef Kernel labels
    cdef bint floor

    def __init__(self, arrays, bint floor, Kernel labels):
        """`arrays` are of the types and lengths that `open_reader` checks."""
        self.owners, self.floor, self.labels = dict(arrays), floor, labels
        self.regions = <const Region*>address(arrays["tree/regions"], &self.region_count)
        self.ancestors = <const uint32_t*>address(arrays["tree/ancestors"], NULL)
        self.leaf = <const uint32_t*>address(arrays["tree/leaf"], &self.vertex_count)
        self.t21 = <const Encoding*>address(arrays["records/t21"], &self.t21_count)
        self.t41 = <const Encoding*>address(arrays["records/t41"], &self.t41_count)
        self.slot, self.t3 = numbers(arrays["tree/slot"]), numbers(arrays["tables/t3"])
        self.patterns = numbers(arrays["patterns/decoded"])
        self.leaves = open_leaves(arrays)

    cdef bint run(self, const int32_t* sources, const int32_t* targets, double* out, int64_t count) noexcept nogil:
        cdef Pair pairs[BLOCK]
        cdef int64_t done = 0, i
        cdef int apart
        while done < count:
            apart = 0
            for i in range(done, min(done + BLOCK, count)):
                if i + BLOCK < count:
                    prefetch(self.leaf + sources[i + BLOCK])
                    prefetch(self.leaf + targets[i + BLOCK])
                if not self.meet(sources[i], targets[i], &out[i], &pairs[apart]):
                    return False
                apart += pairs[apart].region != NULL
            if not self.look_up(pairs, apart):
                return False
            done += BLOCK
        return True

    cdef inline bint meet(self, uint32_t u, uint32_t v, double* out, Pair* pair) noexcept nogil:
        """Find the region whose separator parts the pair; or, if there is none, answer."""
        pair.region = NULL
        pair.out = out
        if max(u, v) >= self.vertex_count:
            return False
        cdef uint32_t first = self.leaf[u], second = self.leaf[v]
        if max(first, second) >= self.region_count:
            return False
        cdef uint32_t common = common_ancestor(self.ancestors, self.region_count, first, second)
        if common >= self.region_count:
            return False
        if first == second:
            out[0] = 0 if u == v else self.within(self.regions + common, u, v)
            return not isnan(out[0])
        if common == 0:
            out[0] = INFINITY
            return True
        pair.region = self.regions + common
        pair.at[first > second], pair.at[first < second] = u, v
        return True

    cdef double within(self, const Region* leaf, uint32_t u, uint32_t v) noexcept nogil:
        cdef int32_t[2] ends = [leaf.start + number(&self.slot, u), leaf.start + number(&self.slot, v)]
        cdef double length = NAN
        if leaf.first_count == UINT32_MAX:
            return length if self.labels is not None and self.labels.run(ends, ends + 1, &length, 1) else NAN
        length = leaf_distance(
            &self.leaves, leaf.start, leaf.first_count, number(&self.slot, u), number(&self.slot, v)
        )
        # The sum of a search may have rounded down in its last bits, and must not be floored past the truth.
        return floored(length * leaf.unit * (1 + 2.0 ** -40 if self.floor else 1), self.floor)

    cdef inline bint look_up(self, Pair* pairs, int count) noexcept nogil:
        cdef Pair* pair
        cdef int i, end
        for i in range(count):
            pair = pairs + i
            pair.offsets = 0
            for end in range(2):
                pair.at[end] += pair.region.tier * self.vertex_count
                prefetch(self.t21 + pair.at[end])
        for i in range(count):
            pair = pairs + i
            if not follow(self.t21, self.t21_count, pair):
                return False
            for end in range(2):
                pair.at[end] += pair.region.column
                prefetch(self.t41 + pair.at[end])
        for i in range(count):
            pair = pairs + i
            if not follow(self.t41, self.t41_count, pair):
                return False
            if pair.region.width == 0:
                pair.at[0] = pair.region.start + pair.at[0] * pair.region.second_count + pair.at[1]
                prefetch(<const char*>self.t3.data + pair.at[0] * self.t3.size)
        for i in range(count):
            pair = pairs + i
            if i + 3 < count:
                self.prefetch_patterns(pair + 3)
            if pair.region.width == 0 and pair.at[0] < self.t3.count:
                pair.offsets += number(&self.t3, pair.at[0])
            elif not self.add_pattern_distance(pair):
                return False
            pair.out[0] = floored(<int64_t>pair.offsets * pair.region.unit, self.floor)
        return True

    cdef inline void prefetch_patterns(self, const Pair* pair) noexcept nogil:
        cdef uint64_t size = pair.region.width * self.patterns.size, line
        cdef const char* patterns = <const char*>self.patterns.data + pair.region.start * self.patterns.size
        for line in range(min(size + 63, <uint64_t>1024) // 64):
            prefetch(patterns + pair.at[0] * size + 64 * line)
            prefetch(patterns + (pair.region.first_count + pair.at[1]) * size + 64 * line)

    cdef bint add_pattern_distance(self, Pair* pair) noexcept nogil:
        """def:encoding-dist, where T3 was over the budget."""
        cdef uint64_t width = pair.region.width, least = UINT64_MAX, i
        cdef uint64_t first = pair.region.start + pair.at[0] * width
        cdef uint64_t second = pair.region.start + (pair.region.first_count + pair.at[1]) * width
        cdef const uint16_t* usual = <const uint16_t*>self.patterns.data
        if not 0 < width <= self.patterns.count or max(first, second) > self.patterns.count - width:
            return False
        if self.patterns.size == 2:
            least = pdo_least_sum(usual + first, usual + second, width)
        else:
            for i in range(width):
                least = min(least, number(&self.patterns, first + i) + number(&self.patterns, second + i))
        pair.offsets += least
        return True


cdef inline bint follow(const Encoding* table, uint64_t count, Pair* pair) noexcept nogil:
    """Replace each end's index by the pattern there, and collect the offsets."""
    if max(pair.at[0], pair.at[1]) >= count:
        return False
    cdef Encoding first = table[pair.at[0]], second = table[pair.at[1]]
    pair.offsets += <uint64_t>first.offset + second.offset
    pair.at[0], pair.at[1] = first.pattern, second.pattern
    return True
