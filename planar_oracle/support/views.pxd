# Pointers into flat, contiguous NumPy arrays, which the caller keeps alive.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t, uintptr_t


cdef struct Numbers:  # unsigned integers of any one size; see `arrays.narrowed`
    const void* data
    uint64_t count
    int size


cdef inline const void* address(array, uint64_t* length) except? NULL:
    if length:
        length[0] = len(array)
    return <const void*><uintptr_t>array.__array_interface__["data"][0]


cdef inline Numbers numbers(array):
    if array.dtype.kind != "u" or array.ndim != 1:
        raise ValueError("an array of indices has the wrong type")
    return Numbers(address(array, NULL), len(array), array.itemsize)


cdef inline uint64_t number(const Numbers* array, uint64_t i) noexcept nogil:
    if array.size == 2:
        return (<const uint16_t*>array.data)[i]
    if array.size == 4:
        return (<const uint32_t*>array.data)[i]
    if array.size == 1:
        return (<const uint8_t*>array.data)[i]
    return (<const uint64_t*>array.data)[i]
