# The dtypes of layout.py.

from libc.stdint cimport uint16_t, uint32_t, uint64_t

cdef enum:
    SLOT_BITS = 8
    SLOT_MASK = 255
    PENDANT_BIT = 31

cdef struct Group:
    uint64_t first_row  # the byte at which slot 0's offsets start
    uint32_t row_bytes
    uint32_t segment  # the last one that the group has records for

cdef struct Segment:
    uint64_t first_word  # of its dictionary
    uint32_t path  # where the list of the segments on its root path starts
    uint32_t id_back  # how many bytes before a row's offsets its pattern id lies
    uint32_t id_mask
    uint16_t depth
    uint16_t width
