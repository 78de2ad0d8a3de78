"""Covering a forest with balls."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t


def cover_forest(const int64_t[::1] parent, const double[::1] step, const int64_t[::1] children_first, double radius):
    """Whether each vertex is a centre. One is placed only where a vertex below could not be covered from above."""
    cdef int64_t count = parent.shape[0], i, v
    cdef uint8_t[::1] chosen = np.zeros(count, np.uint8)
    # Within each subtree: the distance to the furthest vertex that is not covered, and to the nearest centre.
    cdef double[::1] uncovered = np.zeros(count), centre = np.full(count, np.inf)
    for i in range(count):
        v = children_first[i]
        if uncovered[v] + centre[v] <= radius:
            uncovered[v] = -INFINITY
        elif parent[v] < 0 or uncovered[v] + step[v] > radius:
            chosen[v], uncovered[v], centre[v] = True, -INFINITY, 0
        if parent[v] >= 0:
            uncovered[parent[v]] = max(uncovered[parent[v]], uncovered[v] + step[v])
            centre[parent[v]] = min(centre[parent[v]], centre[v] + step[v])
    return np.asarray(chosen).view(np.bool_)
