# Reading the tree and the records, for the queries of both regimes.
# No stored index is trusted: a function that follows one gives False, NULL or NaN if it points outside its array.

from libc.math cimport NAN
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from ...ancestors cimport common_ancestor
from ..encoding.layout cimport PENDANT_BIT, SLOT_BITS, SLOT_MASK, Group, Segment
from ...simd cimport OVERREAD, read_u32, size_of, word
from ....support.views cimport address


cdef struct Records:
    const uint32_t* places
    const char* pendants
    const uint32_t* pendant_parent
    const Group* groups
    const Segment* segments
    const uint32_t* paths
    const uint32_t* ancestors
    const uint8_t* rows
    const char* words
    uint64_t vertex_count, pendant_count, group_count, segment_count, path_count, row_bytes, word_count, leaf_count
    int word_size
    double scale
    bint floor


cdef inline Records open_records(arrays, parameters):
    """`arrays` are of the types and lengths that `open_reader` checks."""
    cdef Records r
    r.places = <const uint32_t*>address(arrays["tree/places"], &r.vertex_count)
    r.pendants = <const char*>address(arrays["pendants/distances"], &r.pendant_count)
    r.pendant_parent = <const uint32_t*>address(arrays["pendants/parent"], NULL)
    r.groups = <const Group*>address(arrays["tree/groups"], &r.group_count)
    r.segments = <const Segment*>address(arrays["tree/segments"], &r.segment_count)
    r.paths = <const uint32_t*>address(arrays["tree/paths"], &r.path_count)
    r.ancestors = <const uint32_t*>address(arrays["tree/ancestors"], NULL)
    r.rows = <const uint8_t*>address(arrays["records/rows"], &r.row_bytes)
    r.words = <const char*>address(arrays["patterns/words"], &r.word_count)
    r.leaf_count = len(arrays["leaves/first_vertex"]) - 1
    r.word_size, r.scale, r.floor = arrays["patterns/words"].itemsize, parameters["scale"], parameters["floor"]
    return r


cdef inline uint32_t pendant_number(uint32_t place) noexcept nogil:
    """0 for a core vertex."""
    return place & (-(place >> PENDANT_BIT) >> 1)


cdef inline const char* pendant_at(int kind, const Records* r, uint64_t number) noexcept nogil:
    return r.pendants + number * (4 + 2 * size_of(kind))


cdef inline double to_anchors(int kind, const Records* r, uint32_t* u, uint32_t* v) noexcept nogil:
    """Move two places to their anchors, and give the distance walked; or, if they share one, the whole distance."""
    cdef uint32_t first = pendant_number(u[0]), second = pendant_number(v[0])
    if max(first, second) >= r.pendant_count:
        return NAN
    # Pendant 0 is all zeros, so a core vertex needs no branch.
    u[0] = (u[0] & ((u[0] >> PENDANT_BIT) - 1)) | read_u32(pendant_at(kind, r, first))
    v[0] = (v[0] & ((v[0] >> PENDANT_BIT) - 1)) | read_u32(pendant_at(kind, r, second))
    if max(u[0], v[0]) >> SLOT_BITS >= r.group_count:
        return NAN
    if u[0] != v[0]:
        return word(kind, pendant_at(kind, r, first) + 4, 0) + word(kind, pendant_at(kind, r, second) + 4, 0)
    cdef double steps = 0  # Subtracting reaches would lose the small ones.
    while first != second:
        first, second = max(first, second), min(first, second)
        if r.pendant_parent[first] >= first:
            return NAN
        steps += word(kind, pendant_at(kind, r, first) + 4, 1)
        first = r.pendant_parent[first]
    return steps


cdef inline const Segment* lowest_common(const Records* r, uint32_t u, uint32_t v) noexcept nogil:
    """The last segment above two places, with a root path that is in range."""
    cdef uint32_t first = r.groups[u >> SLOT_BITS].segment, second = r.groups[v >> SLOT_BITS].segment
    if max(first, second) >= r.segment_count:
        return NULL
    cdef uint32_t lowest = common_ancestor(r.ancestors, r.segment_count, first, second)
    if lowest >= r.segment_count or <uint64_t>r.segments[lowest].path + r.segments[lowest].depth > r.path_count:
        return NULL
    return r.segments + lowest


cdef inline uint64_t row_of(const Records* r, uint32_t place) noexcept nogil:
    cdef const Group* group = r.groups + (place >> SLOT_BITS)
    return group.first_row + <uint64_t>(place & SLOT_MASK) * group.row_bytes


cdef inline bint row_holds(int kind, const Records* r, uint64_t row, uint64_t offsets) noexcept nogil:
    return row <= r.row_bytes and row + (offsets + OVERREAD) * size_of(kind) <= r.row_bytes


cdef inline uint64_t pattern_id(const Records* r, const Segment* segment, uint64_t row) noexcept nogil:
    """The caller has checked that segment.id_back <= row."""
    return read_u32(r.rows + row - segment.id_back) & segment.id_mask


cdef inline const char* pattern_at(int kind, const Records* r, const Segment* segment, uint64_t id) noexcept nogil:
    return r.words + (segment.first_word + id * segment.width) * size_of(kind)


cdef inline bint dictionary_holds(const Records* r, const Segment* segment, uint64_t id) noexcept nogil:
    return (
        segment.first_word <= r.word_count
        and segment.first_word + (id + 1) * segment.width + OVERREAD <= r.word_count
    )
