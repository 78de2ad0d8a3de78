"""Decoding a stored graph in linear time, since the first route waits for it."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint64_t

from ..support.views cimport Numbers, number, numbers


def unpack(stored_degree, stored_gap, stored_far_gap, const double[:] edge_weight):
    """The fields of `Graph`. Raises ValueError unless the edges are distinct, in order and between vertices."""
    cdef Numbers degree = numbers(stored_degree), gap = numbers(stored_gap), far_gap = numbers(stored_far_gap)
    # Until the arcs are placed, entry v + 1 is where the next arc of v goes. It then ends up where v's arcs end.
    cdef int64_t[::1] first_out = np.zeros(degree.count + 2, np.int64)
    cdef int32_t[::1] higher = np.empty(gap.count, np.int32), head = np.empty(2 * gap.count, np.int32)
    cdef double[::1] weight = np.empty(2 * gap.count)
    if <uint64_t>edge_weight.shape[0] != gap.count or not find_ends(&degree, &gap, &far_gap, &higher[0], &first_out[2]):
        raise ValueError("the stored graph is inconsistent")
    cdef uint64_t u, v, edge = 0
    with nogil:
        for u in range(degree.count):
            first_out[u + 2] += first_out[u + 1]
        # Each vertex gets its arcs to lower vertices before its own turn, so its heads ascend.
        for u in range(degree.count):
            for _ in range(number(&degree, u)):
                v = higher[edge]
                head[first_out[u + 1]], head[first_out[v + 1]] = v, u
                weight[first_out[u + 1]] = weight[first_out[v + 1]] = edge_weight[edge]
                first_out[u + 1] += 1
                first_out[v + 1] += 1
                edge += 1
    return np.asarray(first_out[:degree.count + 1]), np.asarray(head), np.asarray(weight)


cdef bint find_ends(
    const Numbers* degree, const Numbers* gap, const Numbers* far_gap, int32_t* higher, int64_t* arcs
) noexcept nogil:
    """Fill in the higher end of each edge, and count the arcs of each vertex. False if the arrays do not agree."""
    cdef uint64_t u, step, previous, edge = 0, far = 0
    for u in range(degree.count):
        if number(degree, u) > gap.count - edge:
            return False
        previous = 0
        for _ in range(number(degree, u)):
            step = number(gap, edge)
            if step == 0 and far < far_gap.count:
                step = number(far_gap, far)
                far += 1
            if not previous < step < degree.count - u:
                return False
            higher[edge], previous = u + step, step
            arcs[u] += 1
            arcs[u + step] += 1
            edge += 1
    return edge == gap.count and far == far_gap.count
