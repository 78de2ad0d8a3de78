"""Many sources to many targets in the `fast` regime.

The targets' records are decoded once. In preorder, those below a segment are one run, so a source meets them a strip
at a time (see simd.h). The sums are those of a single query, and so are the answers.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, isnan
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from ...kernel cimport Kernel, floored
from ..encoding.layout cimport SLOT_BITS, Segment
from ...simd cimport MAX_LANES, STRIP, cross_doubles, cross_floats, load
from .records cimport (
    Records, dictionary_holds, lowest_common, open_records, pattern_at, pattern_id, pendant_at, pendant_number,
    row_holds, row_of, to_anchors,
)

ctypedef fused real:
    float
    double

cdef struct End:
    double reach
    uint64_t row
    const uint32_t* path
    uint32_t group, home
    int depth


@cython.final
cdef class Columns:
    """Some targets, decoded. Raises ValueError if a stored index is out of range."""

    cdef Kernel kernel
    cdef Records records
    cdef const int32_t[::1] targets
    cdef int32_t[::1] rank  # by target: its place in preorder
    cdef uint32_t[::1] group
    cdef double[::1] reach
    # By segment: its strips of targets, and where they start in `values`, which is infinite for a target that is not
    # below the segment.
    cdef int32_t[::1] first_strip, strip_end
    cdef int64_t[::1] first_value
    cdef object values

    def __init__(self, Kernel kernel, arrays, parameters, const int32_t[::1] targets):
        self.kernel, self.records, self.targets = kernel, open_records(arrays, parameters), targets
        cdef int32_t count = targets.shape[0], i, level
        cdef uint32_t[::1] home = np.empty(count, np.uint32)
        cdef End end
        self.group, self.reach = np.empty(count, np.uint32), np.empty(count)
        for i in range(count):
            require(find_end(&self.records, targets[i], &end))
            home[i], self.group[i], self.reach[i] = end.home, end.group, end.reach
        self.rank = np.argsort(np.argsort(home)).astype(np.int32)

        self.first_strip = np.full(self.records.segment_count, count, np.int32)
        self.strip_end = np.zeros(self.records.segment_count, np.int32)
        for i in range(count):
            find_end(&self.records, targets[i], &end)
            for level in range(end.depth):
                require(end.path[level] < self.records.segment_count)
                self.first_strip[end.path[level]] = min(self.first_strip[end.path[level]], self.rank[i] // STRIP)
                self.strip_end[end.path[level]] = max(self.strip_end[end.path[level]], self.rank[i] // STRIP + 1)
        lanes = np.minimum(arrays["tree/segments"]["width"], MAX_LANES).astype(np.int64)
        sizes = np.subtract(self.strip_end, self.first_strip).clip(0) * STRIP * (1 + lanes)
        self.first_value = np.cumsum(sizes) - sizes
        self.values = np.full(sizes.sum(), np.inf, np.float32 if self.records.word_size == 2 else np.float64)
        if self.records.word_size == 2:
            decode_targets[float](self, self.values)
        else:
            decode_targets[double](self, self.values)

    def fill(self, const int32_t[::1] sources, double[:, :] out):
        """Set out[i, j] to the distance from sources[i] to targets[j]."""
        if out.shape[0] != sources.shape[0] or out.shape[1] != self.targets.shape[0]:
            raise ValueError("out has the wrong shape")
        best = np.empty(self.targets.shape[0] + STRIP, self.values.dtype)
        if self.records.word_size == 2:
            fill_rows[float](self, self.values, best, sources, out)
        else:
            fill_rows[double](self, self.values, best, sources, out)


cdef inline int require(bint sound) except -1 nogil:
    if not sound:
        raise ValueError("a stored index is out of range")
    return 0


cdef inline bint find_end(const Records* r, uint32_t vertex, End* end) noexcept nogil:
    if vertex >= r.vertex_count:
        return False
    cdef uint32_t place = r.places[vertex], anchor = place
    if isnan(to_anchors(r.word_size, r, &place, &anchor)):
        return False
    end.reach = load(r.word_size, pendant_at(r.word_size, r, pendant_number(r.places[vertex])) + 4, 0)
    cdef const Segment* home = lowest_common(r, anchor, anchor)
    if home == NULL:
        return False
    end.row, end.path, end.depth = row_of(r, anchor), r.paths + home.path, home.depth
    end.group, end.home = anchor >> SLOT_BITS, home - r.segments
    return row_holds(r.word_size, r, end.row, end.depth)


cdef inline int decode(const Records* r, const End* end, int level, real* out, int stride) except -1 nogil:
    """Write an end's offset and pattern towards one segment of its path. Returns the segment's width."""
    require(end.path[level] < r.segment_count)
    cdef const Segment* segment = r.segments + end.path[level]
    require(segment.width <= MAX_LANES and segment.id_back <= end.row)
    require(dictionary_holds(r, segment, pattern_id(r, segment, end.row)))
    cdef const char* pattern = pattern_at(r.word_size, r, segment, pattern_id(r, segment, end.row))
    cdef int lane
    out[0] = load(r.word_size, r.rows + end.row, level)
    for lane in range(segment.width):
        out[(1 + lane) * stride] = load(r.word_size, pattern, lane)
    return segment.width


cdef int decode_targets(Columns columns, real[::1] values) except -1:
    cdef const Records* r = &columns.records
    cdef int32_t i, level, segment
    cdef int64_t at
    cdef End end
    with nogil:
        for i in range(columns.targets.shape[0]):
            find_end(r, columns.targets[i], &end)
            for level in range(end.depth):
                segment = end.path[level]
                at = (columns.rank[i] // STRIP - columns.first_strip[segment]) * STRIP * (1 + r.segments[segment].width)
                decode(r, &end, level, &values[columns.first_value[segment] + at + columns.rank[i] % STRIP], STRIP)
    return 0


cdef int fill_rows(
    Columns columns, const real[::1] values, real[::1] best, const int32_t[::1] sources, double[:, :] out
) except -1:
    cdef const Records* r = &columns.records
    cdef real own[MAX_LANES + 1]
    cdef const real* strip
    cdef int32_t i, j, level, segment, width
    cdef End end
    with nogil:
        for i in range(sources.shape[0]):
            require(find_end(r, sources[i], &end))
            for j in range(best.shape[0]):
                best[j] = INFINITY
            # The lowest common segments most often win, and then let those above be skipped.
            for level in range(end.depth - 1, -1, -1):
                segment = end.path[level]
                width = decode(r, &end, level, own, 1)
                strip = &values[0] + columns.first_value[segment]
                for j in range(columns.first_strip[segment], columns.strip_end[segment]):
                    if real is float:
                        cross_floats(own, strip, width, &best[j * STRIP])
                    else:
                        cross_doubles(own, strip, width, &best[j * STRIP])
                    strip += STRIP * (1 + width)
            for j in range(out.shape[1]):
                if columns.group[j] == end.group:
                    require(columns.kernel.run(&sources[i], &columns.targets[j], &out[i, j], 1))
                else:
                    out[i, j] = floored((end.reach + columns.reach[j] + best[columns.rank[j]]) * r.scale, r.floor)
    return 0
