"""Copying encodings from columns, by segment, into rows, by vertex."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

from .layout cimport Group, Segment


def fill_rows(
    records, encodings, const int64_t[::1] entry_shift, const int64_t[::1] first_member, const int32_t[::1] members,
    int32_t start, int32_t stop,
):
    """Fill the rows of a range of groups. A member's entry for segment s is entry_shift[s] + members[member]."""
    cdef const Group[::1] groups = records.groups
    cdef const Segment[::1] segments = records.segments
    cdef const uint32_t[::1] paths = records.paths, pattern = encodings.pattern
    cdef const uint8_t[::1] offset = encodings.offset.view(np.uint8)
    cdef uint8_t[::1] rows = records.rows
    cdef int size = encodings.offset.itemsize, level, id_bytes
    cdef int32_t group
    cdef int64_t member, entry
    cdef uint32_t segment, back
    cdef const Segment* last
    cdef uint8_t* row
    with nogil:
        for group in range(start, stop):
            last, back = &segments[groups[group].segment], 0
            for level in range(last.depth if groups[group].row_bytes else 0):
                segment = paths[last.path + level]
                id_bytes, back = segments[segment].id_back - back, segments[segment].id_back
                row = &rows[groups[group].first_row]
                for member in range(first_member[group], first_member[group + 1]):
                    entry = entry_shift[segment] + members[member]
                    copy(row + level * size, &offset[entry * size], size)
                    copy(row - back, &pattern[entry], id_bytes)  # The low bytes come first.
                    row += groups[group].row_bytes


cdef inline void copy(void* target, const void* source, int count) noexcept nogil:
    # A constant count compiles to one move.
    if count == 2:
        memcpy(target, source, 2)
    elif count == 1:
        memcpy(target, source, 1)
    else:
        memcpy(target, source, count)
