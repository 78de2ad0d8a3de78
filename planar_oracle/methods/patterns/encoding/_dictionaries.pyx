"""Fitting each vertex's distances to a pattern that was used recently, or to a new one."""

cimport cython
from libc.math cimport INFINITY, nextafter
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memmove

from ..decomposition._sweep cimport Sweep
from ...simd cimport MAX_LANES, least_offset, round_up, store

cdef enum:
    RECENT = 128  # patterns tried for a vertex


@cython.final
cdef class Encoder:
    cdef Sweep sweep
    cdef const int32_t[::1] node, first_portal, portals, home, region_end, row_at
    cdef const int64_t[::1] first_entry
    cdef uint8_t[::1] offset
    cdef uint32_t[::1] pattern
    cdef int size
    cdef double per_unit, factor, tilt

    # The recent patterns of the current segment, each in a slot.
    cdef double shape[RECENT][MAX_LANES]
    cdef uint32_t number[RECENT]
    cdef uint8_t by_use[RECENT]  # slots, most recently used first
    cdef int filled

    def __init__(self, Sweep sweep, segments, word, row_at, first_entry, offset, pattern):
        self.sweep = sweep
        self.node, self.first_portal, self.portals = segments.node, segments.first_portal, segments.portals
        self.home, self.region_end = segments.home, segments.tree.region_end
        self.row_at, self.first_entry, self.offset, self.pattern = row_at, first_entry, offset, pattern
        self.size, self.per_unit, self.factor = word.size, 1 / word.unit, word.factor
        # A new pattern lies in the middle of its tolerance, where it suits the most neighbours.
        self.tilt = (1 + word.factor) / 2 if word.lift > 1 else 1

    def encode(self, int32_t start, int32_t stop, uint8_t[::1] dictionaries, int32_t[::1] pattern_count):
        """Encode a range of segments. Returns the words of `dictionaries` used, or -1 if the word is too narrow."""
        cdef int64_t used = 0
        cdef int32_t segment, width
        with nogil:
            for segment in range(max(start, 1), stop):
                width = self.first_portal[segment + 1] - self.first_portal[segment]
                pattern_count[segment] = self.encode_segment(segment, width, &dictionaries[used * self.size])
                if pattern_count[segment] < 0:
                    used = -1
                    break
                used += <int64_t>pattern_count[segment] * width
        return used

    cdef int32_t encode_segment(self, int32_t segment, int width, void* dictionary) noexcept nogil:
        cdef int32_t node = self.node[segment], first = self.sweep.first_portal[node], position, count = 0
        cdef int64_t entry
        cdef double row[MAX_LANES]
        cdef const double* distances
        cdef double offset
        cdef int lane
        self.filled = 0
        self.sweep.start(node, &self.portals[self.first_portal[segment]], width)
        for position in range(first, self.region_end[node]):
            if self.row_at[position] == self.row_at[position + 1]:
                continue  # It is in a leaf, so no vertex with an entry depends on its row.
            distances = self.sweep.visit(position)
            if self.home[position] < segment:
                continue
            for lane in range(self.sweep.lanes):
                row[lane] = distances[lane] * self.per_unit
            offset = self.reuse(row)
            if offset == INFINITY:
                offset = self.invent(row, count)
                if offset == INFINITY:
                    return -1
                for lane in range(width):
                    store(self.size, dictionary, <size_t>count * width + lane, self.shape[self.by_use[0]][lane])
                count += 1
            entry = self.first_entry[segment] + self.row_at[position] - self.row_at[first]
            store(self.size, &self.offset[0], entry, offset)
            self.pattern[entry] = self.number[self.by_use[0]]
        return count

    cdef inline double fit(self, const double* row, int slot) noexcept nogil:
        """The least word that, as an offset, makes the pattern keep the promise for `row`; or infinity."""
        cdef double most = 0
        cdef double least = least_offset(row, self.shape[slot], self.sweep.lanes, self.factor, &most)
        if least == INFINITY:
            return INFINITY
        least = round_up(self.size, least)
        return least if least <= most else INFINITY

    cdef inline void promote(self, int rank) noexcept nogil:
        cdef uint8_t slot = self.by_use[rank]
        if rank:
            memmove(self.by_use + 1, self.by_use, rank)
            self.by_use[0] = slot

    cdef inline double reuse(self, const double* row) noexcept nogil:
        """Promote the most recent pattern that fits, and return its offset; or infinity."""
        cdef double offset
        cdef int rank
        for rank in range(self.filled):
            offset = self.fit(row, self.by_use[rank])
            if offset < INFINITY:
                self.promote(rank)
                return offset
        return INFINITY

    cdef double invent(self, const double* row, uint32_t number) noexcept nogil:
        """Put a pattern made for `row` in place of the stalest, and return its offset; or infinity."""
        if self.filled < RECENT:
            self.by_use[self.filled] = self.filled
            self.filled += 1
        self.promote(self.filled - 1)
        cdef int slot = self.by_use[0], lane
        cdef double nearest = INFINITY, rest
        self.number[slot] = number
        for lane in range(self.sweep.lanes):
            nearest = min(nearest, row[lane])
        for lane in range(self.sweep.lanes):
            rest = self.tilt * (row[lane] - nearest)
            if row[lane] - rest > nearest:
                rest = nextafter(rest, INFINITY)  # The subtraction rounded down, perhaps by more than `nearest`.
            self.shape[slot][lane] = round_up(self.size, rest)
        # Doubles lose only their last bit, even where the promise leaves no room for that.
        return nearest if self.size == 8 else self.fit(row, slot)
