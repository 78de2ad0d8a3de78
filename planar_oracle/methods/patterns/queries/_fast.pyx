"""The query of the `fast` regime.

Pairs go through in blocks, one stage at a time, and each stage prefetches what the next will read. Lists are filled
by writing an entry and then counting it or not, which leaves the processor few branches to guess.
"""

cimport cython
from libc.math cimport INFINITY, isnan
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from ...kernel cimport Kernel, floored
from ..leaves.labels cimport Labels, label_distance
from ..encoding.layout cimport SLOT_BITS, SLOT_MASK, Segment
from ...simd cimport (
    MAX_KEYS, NO_KEY, OVERREAD, VECTOR_HALF, least_key, make_keys, may_beat, min_plus, prefetch, size_of,
    uses_avx2, word, word_sum,
)
from ....support.views cimport address, numbers
from .records cimport (
    Records, dictionary_holds, lowest_common, open_records, pattern_at, pattern_id, pendant_at, pendant_number,
    row_holds, row_of, to_anchors,
)

cdef extern from *:
    """
    PDO_VECTOR_ENTRY int answer_with_vectors(const void *, const int32_t *, const int32_t *, double *, int64_t);
    """

cdef enum:
    BLOCK = 128  # pairs

cdef struct Arrays:
    Records records
    Labels labels

cdef struct Pair:
    uint32_t place[2]
    uint64_t row[2]
    double reach  # from both ends to their anchors
    double best  # between the anchors, so far
    const Segment* lowest
    const uint32_t* common  # the segments above both ends
    int common_count
    int level  # of the segment in hand
    uint32_t* keys  # of the sums of offsets, for the segments not yet tried
    const char* pattern[2]
    int width


def vector_code():
    """Which form of simd.h runs here."""
    return "avx2" if uses_avx2 else "portable"


@cython.final
cdef class FastKernel(Kernel):
    cdef Arrays arrays
    cdef object parameters

    def __init__(self, arrays, parameters):
        cdef Labels* labels = &self.arrays.labels
        self.owners, self.arrays.records = dict(arrays), open_records(arrays, parameters)
        self.parameters = parameters
        labels.first_vertex = numbers(arrays["leaves/first_vertex"])
        labels.first_word = numbers(arrays["leaves/first_word"])
        labels.depth = <const uint8_t*>address(arrays["leaves/depth"], &labels.vertex_count)
        labels.words = <const char*>address(arrays["leaves/words"], &labels.word_count)
        if labels.first_word.count != labels.first_vertex.count:
            raise ValueError("the arrays of the leaves differ in length")

    def fill_tile(self, sources, targets, out, /):
        from ._matrix import Columns

        Columns(self, self.owners, self.parameters, targets).fill(sources, out)

    cdef bint run(self, const int32_t* sources, const int32_t* targets, double* out, int64_t count) noexcept nogil:
        if uses_avx2 and self.arrays.records.word_size == 2:
            return answer_with_vectors(&self.arrays, sources, targets, out, count)
        return answer_all(self.arrays.records.word_size, &self.arrays, sources, targets, out, count)


cdef bint answer_with_vectors "answer_with_vectors"(
    const void* arrays, const int32_t* sources, const int32_t* targets, double* out, int64_t count
) noexcept nogil:
    return answer_all(VECTOR_HALF, <const Arrays*>arrays, sources, targets, out, count)


cdef bint answer_all(
    int kind, const Arrays* arrays, const int32_t* sources, const int32_t* targets, double* out, int64_t count
) noexcept nogil:
    cdef Records r = arrays.records  # A copy, which the compiler knows that no store changes.
    cdef Pair pairs[BLOCK]
    cdef int64_t done = 0
    cdef int i, size
    while done < count:
        size = min(count - done, <int64_t>BLOCK)
        for i in range(size):
            if not find_places(kind, &r, sources[done + i], targets[done + i], &pairs[i]):
                return False
        for i in range(size):
            pairs[i].reach = to_anchors(kind, &r, &pairs[i].place[0], &pairs[i].place[1])
            if isnan(pairs[i].reach):
                return False
            prefetch(r.groups + (pairs[i].place[0] >> SLOT_BITS))
            prefetch(r.groups + (pairs[i].place[1] >> SLOT_BITS))
        for i in range(size):
            find_rows(&r, &pairs[i])
        for i in range(size):
            if not find_common(kind, &r, &arrays.labels, &pairs[i]):
                return False
        for i in range(min(count - done - size, <int64_t>BLOCK)):
            prefetch(r.places + sources[done + size + i])
            prefetch(r.places + targets[done + size + i])
        if not cross_segments(kind, &r, pairs, size):
            return False
        for i in range(size):
            out[done + i] = floored((pairs[i].reach + pairs[i].best) * r.scale, r.floor)
        done += size
    return True


cdef inline bint find_places(int kind, const Records* r, uint32_t source, uint32_t target, Pair* pair) noexcept nogil:
    if max(source, target) >= r.vertex_count:
        return False
    pair.place[0], pair.place[1] = r.places[source], r.places[target]
    prefetch(pendant_at(kind, r, pendant_number(pair.place[0])))
    prefetch(pendant_at(kind, r, pendant_number(pair.place[1])))
    return True


cdef inline void find_rows(const Records* r, Pair* pair) noexcept nogil:
    pair.row[0], pair.row[1] = row_of(r, pair.place[0]), row_of(r, pair.place[1])
    prefetch(r.rows + pair.row[0])
    prefetch(r.rows + pair.row[1])
    pair.lowest = lowest_common(r, pair.place[0], pair.place[1])


cdef inline bint find_common(int kind, const Records* r, const Labels* labels, Pair* pair) noexcept nogil:
    """Find the common segments, and answer what needs no segment."""
    cdef uint32_t u = pair.place[0], v = pair.place[1]
    cdef uint64_t first = pair.row[0], second = pair.row[1]
    cdef const Segment* lowest = pair.lowest
    if lowest == NULL or not row_holds(kind, r, max(first, second), lowest.depth):
        return False
    cdef int offset_bytes = in_vectors(lowest.depth) * size_of(kind)
    prefetch_span(r.rows + first - lowest.id_back, r.rows + first + offset_bytes - 1)
    prefetch_span(r.rows + second - lowest.id_back, r.rows + second + offset_bytes - 1)
    pair.best = INFINITY
    pair.common, pair.common_count = r.paths + lowest.path, lowest.depth
    if u >> SLOT_BITS == v >> SLOT_BITS:
        if u == v:
            pair.best = pair.common_count = 0
        elif u >> SLOT_BITS < r.leaf_count:
            pair.best = label_distance(kind, labels, u >> SLOT_BITS, min(u, v) & SLOT_MASK, max(u, v) & SLOT_MASK)
    return not isnan(pair.best)


cdef inline bint cross_segments(int kind, const Records* r, Pair* pairs, int count) noexcept nogil:
    """Make the keys of as many pairs at a time as there is room for, and try their segments."""
    cdef uint32_t keys[MAX_KEYS]
    cdef Pair* open[BLOCK]
    cdef Pair* pair = pairs
    cdef int opened, used
    while pair < pairs + count:
        opened = used = 0
        while pair < pairs + count and used + pair.common_count <= MAX_KEYS:
            if pair.common_count:
                pair.keys, open[opened] = keys + used, pair
                make_keys(kind, pair.keys, r.rows + pair.row[0], r.rows + pair.row[1], pair.common_count)
                used += in_vectors(pair.common_count)
                opened += 1
            pair += 1
        if (opened == 0 and pair < pairs + count) or not try_segments(kind, r, open, opened):
            return False
    return True


cdef inline bint try_segments(int kind, const Records* r, Pair** open, int count) noexcept nogil:
    """Try each pair's segments by rising sum of offsets, which bounds them from below, until that passes the best."""
    cdef uint32_t key[BLOCK]
    cdef Pair* pair
    cdef double offsets, least
    cdef int i, kept
    while count:
        for i in range(count):
            key[i] = least_key(kind, open[i].keys, open[i].common_count)
        kept = 0
        for i in range(count):
            pair = open[i]
            open[kept], pair.level = pair, key[i] % MAX_KEYS
            kept += may_beat(kind, key[i], pair.best)
        count = kept
        for i in range(count):
            open[i].keys[open[i].level] = NO_KEY
            if not find_patterns(kind, r, open[i]):
                return False
        for i in range(count):
            pair = open[i]
            least = min_plus(kind, pair.pattern[0], pair.pattern[1], pair.width)
            offsets = word_sum(
                kind, word(kind, r.rows + pair.row[0], pair.level), word(kind, r.rows + pair.row[1], pair.level)
            )
            pair.best = min(pair.best, word_sum(kind, offsets, least))
    return True


cdef inline bint find_patterns(int kind, const Records* r, Pair* pair) noexcept nogil:
    if pair.common[pair.level] >= r.segment_count:
        return False
    cdef const Segment* segment = r.segments + pair.common[pair.level]
    if segment.id_back > min(pair.row[0], pair.row[1]):
        return False
    cdef uint64_t p = pattern_id(r, segment, pair.row[0]), q = pattern_id(r, segment, pair.row[1])
    cdef const char* first = pattern_at(kind, r, segment, p)
    cdef const char* second = pattern_at(kind, r, segment, q)
    cdef int last_byte = in_vectors(segment.width) * size_of(kind) - 1
    prefetch(first)
    prefetch(first + last_byte)
    prefetch(second)
    prefetch(second + last_byte)
    pair.pattern[0], pair.pattern[1], pair.width = first, second, segment.width
    return dictionary_holds(r, segment, max(p, q))


cdef inline void prefetch_span(const uint8_t* first, const uint8_t* last) noexcept nogil:
    """All of up to three cache lines."""
    prefetch(first)
    prefetch(first + ((last - first) >> 1))
    prefetch(last)


cdef inline int in_vectors(int words) noexcept nogil:
    """How many words the vector loads of this many touch."""
    return (words + OVERREAD - 1) & -OVERREAD
