"""The query of the `compact` regime, where only portals keep records.

A vertex of a leaf searches up to the leaf's exits, and its encoding towards a segment is composed from theirs: lane by
lane, the least of an exit's distance, offset and pattern. This is the paper's T41, worked out when it is needed.
"""

cimport cython
from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc

from ...kernel cimport Kernel, floored
from ..leaves.upward cimport Climb, LeafArcs, climb
from ..encoding.layout cimport SLOT_BITS, SLOT_MASK, Segment
from ...simd cimport MAX_LANES, load, prefetch
from ....support.views cimport address, numbers
from .records cimport (
    Records, dictionary_holds, lowest_common, open_records, pattern_at, pattern_id, row_holds, row_of, to_anchors,
)

cdef struct Exit:
    double distance
    uint64_t row
    int depth  # how many of the pair's common segments it has records for

cdef struct End:
    Climb climb
    Exit* exits
    int exit_count


@cython.final
cdef class CompactKernel(Kernel):
    cdef Records records
    cdef LeafArcs arcs
    cdef uint64_t room

    def __init__(self, arrays, parameters):
        cdef LeafArcs* arcs = &self.arcs
        cdef uint64_t word_count = 0
        self.owners, self.records = dict(arrays), open_records(arrays, parameters)
        arcs.first_vertex = numbers(arrays["leaves/first_vertex"])
        arcs.first_exit = numbers(arrays["leaves/first_exit"])
        arcs.first_arc, arcs.head = numbers(arrays["leaves/first_arc"]), numbers(arrays["leaves/head"])
        arcs.words = address(arrays["leaves/words"], &word_count)
        arcs.exits = <const uint32_t*>address(arrays["leaves/exits"], &arcs.exit_count)
        if arcs.first_exit.count != arcs.first_vertex.count or arcs.head.count != word_count:
            raise ValueError("the arrays of the leaves differ in length")
        # Neither a leaf with its exits nor a list of segments is longer than the longest root path.
        self.room = max(1, min(parameters["height"], self.records.vertex_count))

    cdef bint run(self, const int32_t* sources, const int32_t* targets, double* out, int64_t count) noexcept nogil:
        cdef double* bounds = <double*>malloc(self.room * (3 * sizeof(double) + 2 * sizeof(Exit)))
        if bounds == NULL:
            return False
        cdef End ends[2]
        cdef int64_t i
        cdef bint sound = True
        for i in range(2):
            ends[i].climb.distance, ends[i].climb.room = bounds + (1 + i) * self.room, self.room
            ends[i].exits = <Exit*>(bounds + 3 * self.room) + i * self.room
        for i in range(count):
            out[i] = self.between(sources[i], targets[i], ends, bounds) * self.records.scale
            out[i] = floored(out[i], self.records.floor)
            sound &= not isnan(out[i])
        free(bounds)
        return sound

    cdef double between(self, uint32_t source, uint32_t target, End* ends, double* bounds) noexcept nogil:
        """In words; NaN if a stored index is out of range."""
        cdef const Records* r = &self.records
        if max(source, target) >= r.vertex_count:
            return NAN
        cdef uint32_t u = r.places[source], v = r.places[target]
        cdef double reach = to_anchors(r.word_size, r, &u, &v), best = INFINITY
        if isnan(reach) or u == v:
            return reach
        cdef const Segment* lowest = lowest_common(r, u, v)
        if lowest == NULL or lowest.depth > self.room:
            return NAN
        if not (self.find_exits(u, lowest.depth, &ends[0]) and self.find_exits(v, lowest.depth, &ends[1])):
            return NAN
        cdef uint64_t slot
        if u >> SLOT_BITS == v >> SLOT_BITS and u >> SLOT_BITS < r.leaf_count:
            for slot in range(ends[0].climb.slots):
                best = min(best, ends[0].climb.distance[slot] + ends[1].climb.distance[slot])
        return reach + cross_segments(r, lowest, ends, bounds, best)

    cdef bint find_exits(self, uint32_t place, int common, End* end) noexcept nogil:
        """A portal is its own exit."""
        cdef Climb* found = &end.climb
        cdef uint64_t i
        end.exit_count = 0
        if place >> SLOT_BITS >= self.records.leaf_count:
            return add_exit(&self.records, place, 0, common, end)
        if not climb(self.records.word_size, &self.arcs, place >> SLOT_BITS, place & SLOT_MASK, found):
            return False
        for i in range(found.exit_count):
            if found.distance[found.slots + i] < INFINITY:
                if not add_exit(&self.records, found.exits[i], found.distance[found.slots + i], common, end):
                    return False
        return True


cdef inline bint add_exit(const Records* r, uint32_t place, double distance, int common, End* end) noexcept nogil:
    if place >> SLOT_BITS >= r.group_count or r.groups[place >> SLOT_BITS].segment >= r.segment_count:
        return False
    cdef Exit* exit = end.exits + end.exit_count
    exit.distance, exit.row = distance, row_of(r, place)
    exit.depth = min(common, <int>r.segments[r.groups[place >> SLOT_BITS].segment].depth)
    end.exit_count += 1
    prefetch(r.rows + exit.row)
    return row_holds(r.word_size, r, exit.row, exit.depth)


cdef double cross_segments(
    const Records* r, const Segment* lowest, const End* ends, double* bounds, double best
) noexcept nogil:
    """Improve on `best`. As in the fast regime, segments are tried by rising lower bound."""
    cdef double first[MAX_LANES]
    cdef double second[MAX_LANES]
    cdef const Segment* segment
    cdef int level, lane, chosen
    for level in range(lowest.depth):
        bounds[level] = least_offset(r, &ends[0], level) + least_offset(r, &ends[1], level)
    for _ in range(lowest.depth):
        chosen = 0
        for level in range(lowest.depth):
            if bounds[level] < bounds[chosen]:
                chosen = level
        if not bounds[chosen] < best:
            break
        bounds[chosen] = INFINITY
        if r.paths[lowest.path + chosen] >= r.segment_count:
            return NAN
        segment = r.segments + r.paths[lowest.path + chosen]
        if not (compose(r, &ends[0], segment, chosen, first) and compose(r, &ends[1], segment, chosen, second)):
            return NAN
        for lane in range(segment.width):
            best = min(best, first[lane] + second[lane])
    return best


cdef inline double least_offset(const Records* r, const End* end, int level) noexcept nogil:
    cdef double least = INFINITY
    cdef int i
    for i in range(end.exit_count):
        if level < end.exits[i].depth:
            least = min(least, end.exits[i].distance + load(r.word_size, r.rows + end.exits[i].row, level))
    return least


cdef inline bint compose(
    const Records* r, const End* end, const Segment* segment, int level, double* out
) noexcept nogil:
    """The end's distances to the segment's portals."""
    if segment.width > MAX_LANES:
        return False
    cdef const Exit* exit
    cdef const char* pattern
    cdef double offset
    cdef int i, lane
    for lane in range(segment.width):
        out[lane] = INFINITY
    for i in range(end.exit_count):
        exit = end.exits + i
        if level >= exit.depth:
            continue
        if segment.id_back > exit.row or not dictionary_holds(r, segment, pattern_id(r, segment, exit.row)):
            return False
        pattern = pattern_at(r.word_size, r, segment, pattern_id(r, segment, exit.row))
        offset = exit.distance + load(r.word_size, r.rows + exit.row, level)
        for lane in range(segment.width):
            out[lane] = min(out[lane], offset + load(r.word_size, pattern, lane))
    return True
