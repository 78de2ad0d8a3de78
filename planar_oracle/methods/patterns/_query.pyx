"""The default method's query.

Pairs go through in blocks, one stage at a time, and each stage prefetches what the next will read. No stored index
is trusted: every function that follows one returns False if it points outside its array.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from ...decomposition.ancestors cimport common_ancestor
from ...kernel cimport Kernel, floored
from ...patterns.layout cimport SLOT_BITS, SLOT_MASK, Group, Segment, Vertex
from ...simd cimport (
    OVERREAD, lane_sum, lanes_below, load, low_lane, lowest_bit, min_plus, prefetch, read_u32, uses_avx2, word_sum,
)
from ...views cimport address

cdef enum:
    BLOCK = 64  # pairs
    MAX_TRIALS = 256

# Only its size matters: the stages are compiled once for each.
ctypedef fused word:
    uint16_t
    float
    double

cdef struct Arrays:
    const Vertex* vertices
    const Group* groups
    const Segment* segments
    const uint32_t* paths
    const uint32_t* ancestors
    const uint32_t* pendant_parent
    const void* pendant_step
    const void* pendant_reach
    const uint32_t* first_cell
    const void* cells
    const uint8_t* rows
    const void* words
    const void* sums
    uint64_t vertex_count, group_count, segment_count, path_count, pendant_count, leaf_count, cell_count
    uint64_t row_bytes, word_count, sum_count
    double scale
    bint floor

cdef struct Pair:
    uint64_t row[2]  # where each end's offsets start
    uint32_t segment[2]  # each end's last segment
    const uint32_t* common  # the segments above both ends
    int common_count
    int first_tried
    double reach  # from both ends to their anchors
    double inside  # between the anchors without a segment; infinity, unless they share a leaf
    double across  # between the anchors, through the best segment so far

cdef struct Trial:  # one segment of one pair, with its patterns on their way to the cache
    Pair* pair
    const void* first  # a pattern; or, if the width is 0, an entry of a table
    const void* second
    int width
    double offsets


def vector_code():
    """Which form of simd.h runs here."""
    return "avx2" if uses_avx2 else "portable"


@cython.final
cdef class PatternKernel(Kernel):
    cdef Arrays arrays
    cdef int word_size

    def __init__(self, arrays, int word_size, double scale, bint floor):
        """`arrays` are flat and contiguous, of the types and lengths that `open_reader` checks."""
        cdef Arrays* a = &self.arrays
        self.owners, self.word_size, a.scale, a.floor = arrays, word_size, scale, floor
        a.vertices = <const Vertex*>address(arrays["tree/vertices"], &a.vertex_count)
        a.groups = <const Group*>address(arrays["tree/groups"], &a.group_count)
        a.segments = <const Segment*>address(arrays["tree/segments"], &a.segment_count)
        a.paths = <const uint32_t*>address(arrays["tree/paths"], &a.path_count)
        a.ancestors = <const uint32_t*>address(arrays["tree/ancestors"], NULL)
        a.pendant_parent = <const uint32_t*>address(arrays["pendants/parent"], &a.pendant_count)
        a.pendant_step = address(arrays["pendants/step"], NULL)
        a.pendant_reach = address(arrays["pendants/reach"], NULL)
        a.first_cell = <const uint32_t*>address(arrays["leaves/first_cell"], &a.leaf_count)
        a.cells = address(arrays["leaves/cells"], &a.cell_count)
        a.rows = <const uint8_t*>address(arrays["records/rows"], &a.row_bytes)
        a.words = address(arrays["patterns/words"], &a.word_count)
        a.sums = address(arrays["tables/sums"], &a.sum_count)

    cdef bint run(self, const int32_t* sources, const int32_t* targets, double* out, int64_t count) noexcept nogil:
        if self.word_size == 2:
            return answer_all(<uint16_t>0, &self.arrays, sources, targets, out, count)
        if self.word_size == 4:
            return answer_all(<float>0, &self.arrays, sources, targets, out, count)
        return answer_all(<double>0, &self.arrays, sources, targets, out, count)


cdef bint answer_all(
    word kind, const Arrays* a, const int32_t* sources, const int32_t* targets, double* out, int64_t count
) noexcept nogil:
    cdef Pair pairs[BLOCK]
    cdef int64_t done = 0
    cdef int i, size
    while done < count:
        size = min(count - done, <int64_t>BLOCK)
        for i in range(size):
            if done + BLOCK + i < count:
                prefetch(a.vertices + sources[done + BLOCK + i])
                prefetch(a.vertices + targets[done + BLOCK + i])
            if not locate(kind, a, sources[done + i], targets[done + i], &pairs[i]):
                return False
        if not cross_segments(kind, a, pairs, size):
            return False
        for i in range(size):
            out[done + i] = floored((pairs[i].reach + min(pairs[i].inside, pairs[i].across)) * a.scale, a.floor)
        done += size
    return True


cdef inline bint locate(word kind, const Arrays* a, uint32_t source, uint32_t target, Pair* pair) noexcept nogil:
    """Find both rows, and answer what needs no segment."""
    if max(source, target) >= a.vertex_count:
        return False
    cdef Vertex u = a.vertices[source], v = a.vertices[target]
    if max(u.place, v.place) >> SLOT_BITS >= a.group_count or max(u.pendant, v.pendant) >= a.pendant_count:
        return False
    find_row(a, u.place, pair, 0)
    find_row(a, v.place, pair, 1)
    pair.reach = load(sizeof(word), a.pendant_reach, u.pendant) + load(sizeof(word), a.pendant_reach, v.pendant)
    pair.inside = pair.across = INFINITY
    if u.place == v.place:
        pair.inside = 0
        pair.segment[0] = 0
        return walk_pendants(kind, a, u.pendant, v.pendant, pair)
    if u.place >> SLOT_BITS == v.place >> SLOT_BITS and u.place >> SLOT_BITS < a.leaf_count:
        return read_leaf(kind, a, u.place, v.place, pair)
    return True


cdef inline void find_row(const Arrays* a, uint32_t place, Pair* pair, int end) noexcept nogil:
    cdef const Group* group = a.groups + (place >> SLOT_BITS)
    pair.row[end] = group.first_row + <uint64_t>(place & SLOT_MASK) * group.row_bytes
    pair.segment[end] = group.segment
    prefetch(a.rows + pair.row[end] - 8)
    prefetch(a.rows + pair.row[end] + 31)


cdef bint walk_pendants(word kind, const Arrays* a, uint32_t u, uint32_t v, Pair* pair) noexcept nogil:
    """Add up the steps between two vertices of one pendant tree. Subtracting their reaches would lose small ones."""
    pair.reach = 0
    while u != v:
        u, v = max(u, v), min(u, v)
        if a.pendant_parent[u] >= u:
            return False
        pair.reach += load(sizeof(word), a.pendant_step, u)
        u = a.pendant_parent[u]
    return True


cdef inline bint read_leaf(word kind, const Arrays* a, uint32_t u, uint32_t v, Pair* pair) noexcept nogil:
    cdef uint64_t high = max(u, v) & SLOT_MASK, low = min(u, v) & SLOT_MASK
    cdef uint64_t cell = a.first_cell[u >> SLOT_BITS] + high * (high - 1) // 2 + low
    if cell >= a.cell_count:
        return False
    pair.inside = load(sizeof(word), a.cells, cell)
    return True


cdef inline bint cross_segments(word kind, const Arrays* a, Pair* pairs, int count) noexcept nogil:
    """Set `across`. The sum of two offsets bounds a segment from below, so only those below the best are tried."""
    cdef Trial trials[MAX_TRIALS]
    cdef Pair* pair
    cdef int i, planned = 0, first
    cdef uint32_t open_lanes
    for i in range(count):
        if not find_common(kind, a, &pairs[i]):
            return False
    for i in range(count):
        pair = &pairs[i]
        if pair.common_count:
            pair.first_tried = low_lane(sizeof(word), a.rows + pair.row[0], a.rows + pair.row[1], pair.common_count)
    for i in range(count):
        if pairs[i].common_count:
            if not plan(kind, a, &pairs[i], pairs[i].first_tried, &trials[planned]):
                return False
            planned += 1
    run_trials(kind, trials, planned)

    planned = 0
    for i in range(count):
        pair, first = &pairs[i], 0
        while first < pair.common_count:
            open_lanes = lanes_below(
                sizeof(word), a.rows + pair.row[0] + first * sizeof(word), a.rows + pair.row[1] + first * sizeof(word),
                min(pair.common_count - first, 32), pair.across,
            )
            open_lanes &= ~(<uint32_t>(pair.first_tried >> 5 == first >> 5) << (pair.first_tried & 31))
            while open_lanes:
                if not plan(kind, a, pair, first + lowest_bit(open_lanes), &trials[planned]):
                    return False
                planned += 1
                open_lanes &= open_lanes - 1
            if planned > MAX_TRIALS - 32:
                run_trials(kind, trials, planned)
                planned = 0
            first += 32
    run_trials(kind, trials, planned)
    return True


cdef inline bint find_common(word kind, const Arrays* a, Pair* pair) noexcept nogil:
    if max(pair.segment[0], pair.segment[1]) >= a.segment_count:
        return False
    cdef uint32_t lowest = common_ancestor(a.ancestors, a.segment_count, pair.segment[0], pair.segment[1])
    if lowest >= a.segment_count:
        return False
    cdef const Segment* segment = a.segments + lowest
    cdef uint64_t last_row = max(pair.row[0], pair.row[1])
    pair.common, pair.common_count = a.paths + segment.path, segment.depth
    return (
        <uint64_t>segment.path + segment.depth <= a.path_count
        and last_row <= a.row_bytes
        and last_row + (segment.depth + OVERREAD) * sizeof(word) <= a.row_bytes
    )


cdef inline bint plan(word kind, const Arrays* a, Pair* pair, int level, Trial* trial) noexcept nogil:
    """Find the pair's two patterns in one of its common segments."""
    if pair.common[level] >= a.segment_count:
        return False
    cdef const Segment* segment = a.segments + pair.common[level]
    if segment.id_back > min(pair.row[0], pair.row[1]):
        return False
    cdef const uint8_t* u = a.rows + pair.row[0]
    cdef const uint8_t* v = a.rows + pair.row[1]
    cdef uint64_t p = read_u32(u - segment.id_back) & segment.id_mask
    cdef uint64_t q = read_u32(v - segment.id_back) & segment.id_mask
    cdef uint64_t entry
    trial.pair, trial.offsets = pair, lane_sum(sizeof(word), u, v, level)
    if segment.table:
        entry = segment.table + p * segment.patterns + q
        trial.first, trial.width = <const char*>a.sums + entry * sum_size(kind), 0
        prefetch(trial.first)
        return entry < a.sum_count
    trial.first = <const word*>a.words + segment.first_word + p * segment.width
    trial.second = <const word*>a.words + segment.first_word + q * segment.width
    trial.width = segment.width
    prefetch(trial.first)
    prefetch(<const word*>trial.first + segment.width - 1)
    prefetch(trial.second)
    prefetch(<const word*>trial.second + segment.width - 1)
    return (
        segment.width != 0
        and segment.first_word <= a.word_count
        and segment.first_word + (max(p, q) + 1) * segment.width + OVERREAD <= a.word_count
    )


cdef inline int sum_size(word kind) noexcept nogil:
    return 4 if sizeof(word) == 2 else 8


cdef inline void run_trials(word kind, const Trial* trials, int count) noexcept nogil:
    cdef const Trial* trial
    cdef double least
    cdef int i
    for i in range(count):
        trial = trials + i
        if trial.width:
            least = min_plus(sizeof(word), trial.first, trial.second, trial.width)
        else:
            least = load(sum_size(kind), trial.first, 0)
        trial.pair.across = min(trial.pair.across, word_sum(sizeof(word), trial.offsets, least))
