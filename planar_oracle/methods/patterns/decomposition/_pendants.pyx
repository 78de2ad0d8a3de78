"""Peeling vertices of degree one."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t


def peel(const int64_t[::1] first_out, const int32_t[::1] head, const double[::1] weight, int rounds):
    """The fields `anchor` (as a vertex), `number`, `parent`, `step` and `reach` of `Pendants`."""
    cdef int32_t n = first_out.shape[0] - 1, v, above, i, peeled = 0, queued = 0, taken = 0, round_end
    cdef int32_t[::1] degree = np.diff(first_out).astype(np.int32)
    cdef int32_t[::1] queue = np.empty(n, np.int32), order = np.empty(n, np.int32)
    cdef int64_t[::1] way_out = np.empty(n, np.int64)
    cdef uint8_t[::1] gone = np.zeros(n, np.uint8)
    cdef int64_t arc
    with nogil:
        for v in range(n):
            if degree[v] == 1:
                queue[queued] = v
                queued += 1
        for _ in range(rounds):
            round_end = queued
            for i in range(taken, round_end):
                v = queue[i]
                if degree[v] == 0:
                    continue  # The last vertex of a tree is its core.
                arc = first_out[v]
                while gone[head[arc]]:
                    arc += 1
                gone[v] = True
                order[peeled], way_out[peeled] = v, arc
                peeled += 1
                degree[head[arc]] -= 1
                if degree[head[arc]] == 1:
                    queue[queued] = head[arc]
                    queued += 1
            taken = round_end

    cdef int32_t[::1] anchor = np.arange(n, dtype=np.int32), number = np.zeros(n, np.int32)
    cdef int32_t[::1] parent = np.zeros(peeled + 1, np.int32)
    cdef double[::1] step = np.zeros(peeled + 1), reach = np.zeros(peeled + 1)
    with nogil:
        for i in range(1, peeled + 1):
            v, arc = order[peeled - i], way_out[peeled - i]
            above = head[arc]
            anchor[v], number[v], parent[i] = anchor[above], i, number[above]
            step[i], reach[i] = weight[arc], weight[arc] + reach[number[above]]
    return np.asarray(anchor), np.asarray(number), np.asarray(parent), np.asarray(step), np.asarray(reach)
