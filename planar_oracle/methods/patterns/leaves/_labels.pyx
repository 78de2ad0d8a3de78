"""Picking labels out of a leaf's table of distances."""

import numpy as np

from libc.stdint cimport int32_t, int64_t


def pick_ancestors(const double[::1] triangles, const int32_t[::1] sizes, const int32_t[::1] depths):
    """The cells that join each vertex to its ancestors. `depths` describes the leaves' forests, in preorder."""
    cdef double[::1] labels = np.empty(np.sum(depths, dtype=np.int64))
    cdef int32_t[::1] path = np.empty(np.max(sizes), np.int32)
    cdef int64_t leaf, vertex = 0, row = 0, at = 0
    cdef int32_t slot, level
    with nogil:
        for leaf in range(sizes.shape[0]):
            for slot in range(sizes[leaf]):
                for level in range(depths[vertex]):
                    labels[at] = triangles[row + path[level]]
                    at += 1
                path[depths[vertex]] = slot
                row += slot
                vertex += 1
    return np.asarray(labels)
