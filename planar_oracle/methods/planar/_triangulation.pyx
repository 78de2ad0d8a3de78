"""Walking round the faces of an embedding."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t


def walk_faces(const int64_t[::1] following):
    """The cycles of a permutation of arcs, one after another, and their lengths."""
    cdef int64_t arcs = following.shape[0], start, arc, walked = 0, faces = 0
    cdef int64_t[::1] walk = np.empty(arcs, np.int64), length = np.zeros(arcs, np.int64)
    cdef uint8_t[::1] seen = np.zeros(arcs, np.uint8)
    with nogil:
        for start in range(arcs):
            if seen[start]:
                continue
            arc = start
            while not seen[arc]:
                seen[arc] = True
                walk[walked] = arc
                walked += 1
                length[faces] += 1
                arc = following[arc]
            faces += 1
    return np.asarray(walk), np.array(length[:faces])
