# distutils: language = c++
# distutils: extra_compile_args = -std=c++17
"""Writes rows as CSV. This kernel is C++ for the sake of `to_chars`, which prints floats in their shortest form."""

from libc.stdint cimport int64_t, uint8_t

import numpy as np

cdef extern from *:
    """
    #include <charconv>

    enum { NUMBER_BYTES = 32 };

    static inline char* write_number(char* out, double value) {
        if (value >= 0 && value < 9e18 && value == (double)(long long)value)
            return std::to_chars(out, out + NUMBER_BYTES, (long long)value).ptr;
        auto format = value >= 1e-4 && value < 9e18 ? std::chars_format::fixed : std::chars_format::scientific;
        return std::to_chars(out, out + NUMBER_BYTES, value, format).ptr;
    }
    """
    enum:
        NUMBER_BYTES
    char* write_number(char* out, double value) noexcept nogil


cdef char* write_quoted(char* out, const char* cell, int64_t size) noexcept nogil:
    cdef int64_t at
    out[0] = c'"'
    out += 1
    for at in range(size):
        out[0] = out[1] = cell[at]
        out += 1 + (cell[at] == c'"')
    out[0] = c'"'
    return out + 1


cdef inline char* write_cell(char* out, const char* cell, int64_t size, bint first) noexcept nogil:
    """Quote a cell only if it would otherwise be read back as something else."""
    cdef int64_t at
    if size and (cell[0] == c" " or cell[size - 1] == c" " or ((cell[0] == c"#" or cell[0] == c"%") and first)):
        return write_quoted(out, cell, size)
    for at in range(size):
        if cell[at] <= c"," and (cell[at] == c"," or cell[at] == c'"' or cell[at] == c"\n"):
            return write_quoted(out, cell, size)
        out[at] = cell[at]
    return out + size


def csv_rows(
    const uint8_t[::1] data,
    const int64_t[::1] start,
    const int64_t[::1] end,
    const int64_t[::1] first_cell,
    int64_t width,
    const double[::1] last,
):
    cdef int64_t row, cell, rows = first_cell.shape[0] - 1
    if last.shape[0] != rows:
        raise ValueError("each row needs one number")
    # At worst a cell's bytes double, and it gains two quotes and a comma.
    cdef uint8_t[::1] buffer = np.empty(2 * data.shape[0] + rows * (3 * width + NUMBER_BYTES + 1), np.uint8)
    cdef const char* text = <const char*>&data[0]
    cdef char* begin = <char*>&buffer[0]
    cdef char* out = begin
    with nogil:
        for row in range(rows):
            for cell in range(first_cell[row], first_cell[row] + width):
                if cell < first_cell[row + 1]:
                    out = write_cell(out, text + start[cell], end[cell] - start[cell], cell == first_cell[row])
                out[0] = c","
                out += 1
            out = write_number(out, last[row])
            out[0] = c"\n"
            out += 1
    return begin[:out - begin]


def number_text(double value):
    cdef char[NUMBER_BYTES] text
    return text[:write_number(text, value) - &text[0]].decode()
