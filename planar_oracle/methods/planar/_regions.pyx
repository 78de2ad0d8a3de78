"""Cutting a forest of triangles, again and again."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

cdef enum:
    MAX_HOLES = 5


cdef class Splitter:
    cdef int32_t[::1] across  # by side; -1 where the triangles are not joined, or have been cut apart
    cdef const double[::1] cycle_length  # by side
    cdef const int32_t[::1] marks  # by triangle
    cdef int32_t[::1] triangles  # rearranged in place, so that each region is one run
    cdef int32_t[::1] cut_by  # by side: the region whose separator it is, or -1
    # By index in `triangles`, for the region in hand: the side towards the parent, and totals over the subtree.
    cdef int32_t[::1] way_in, size, marks_below, holes_below
    cdef int32_t[::1] index_of, stack

    def __init__(self, across, cycle_length, marks, triangles):
        self.across, self.cycle_length, self.marks, self.triangles = across, cycle_length, marks, triangles
        self.cut_by = np.full(len(across), -1, np.int32)
        self.way_in, self.size, self.marks_below, self.holes_below, self.index_of, self.stack = np.empty(
            (6, len(triangles)), np.int32
        )

    def split_all(self, const int64_t[::1] first_triangle, const int64_t[::1] first_vertex, int32_t leaf_size):
        """`parent`, `triangle_run` and `marked_run` of `RegionTree`, each region's cut side, and `holes`."""
        cdef int32_t components = first_vertex.shape[0] - 1, up, start, stop, first_mark, last_mark, at, side, middle
        regions = [(-1, 0, first_triangle[components], 0, first_vertex[components], -1, *[-1] * MAX_HOLES)]
        pending = [
            (0, first_triangle[c], first_triangle[c + 1], first_vertex[c], first_vertex[c + 1])
            for c in range(components - 1, -1, -1)
        ]
        while pending:
            PyErr_CheckSignals()
            up, start, stop, first_mark, last_mark = pending.pop()
            holes, side = self.holes_of(start, stop), -1
            if last_mark - first_mark > leaf_size:
                self.order_depth_first(start, stop)
                at = self.choose(start, stop, len(holes) == MAX_HOLES)
                side, middle = self.way_in[at], stop - self.size[at]
                split_mark = last_mark - self.marks_below[at]
                self.cut(at, stop, len(regions))
                pending.append((len(regions), middle, stop, split_mark, last_mark))
                pending.append((len(regions), start, middle, first_mark, split_mark))
            regions.append((up, start, stop, first_mark, last_mark, side, *holes, *[-1] * (MAX_HOLES - len(holes))))
        table = np.array(regions, np.int32)
        return table[:, 0].copy(), table[:, 1:3].copy(), table[:, 3:5].copy(), table[:, 5].copy(), table[:, 6:].copy()

    cdef list holes_of(self, int32_t start, int32_t stop):
        cdef int32_t at, side
        holes = []
        for at in range(start, stop):
            for side in range(3 * self.triangles[at], 3 * self.triangles[at] + 3):
                if self.cut_by[side] >= 0:
                    holes.append(self.cut_by[side])
        return sorted(holes)

    cdef void order_depth_first(self, int32_t start, int32_t stop) noexcept nogil:
        cdef int32_t at, side, triangle = self.triangles[start], height = 0, up
        self.way_in[start] = -1
        for at in range(start, stop):
            if at > start:
                height -= 1
                self.way_in[at] = self.stack[height]
                triangle = self.way_in[at] // 3
            self.triangles[at], self.index_of[triangle] = triangle, at
            self.size[at], self.marks_below[at], self.holes_below[at] = 1, self.marks[triangle], 0
            for side in range(3 * triangle, 3 * triangle + 3):
                self.holes_below[at] += self.cut_by[side] >= 0
                if self.across[side] >= 0 and side != self.way_in[at]:
                    self.stack[height] = self.across[side]
                    height += 1
        for at in range(stop - 1, start, -1):
            up = self.index_of[self.across[self.way_in[at]] // 3]
            self.size[up] += self.size[at]
            self.marks_below[up] += self.marks_below[at]
            self.holes_below[up] += self.holes_below[at]

    cdef int32_t choose(self, int32_t start, int32_t stop, bint share_holes) noexcept nogil:
        """The root of the subtree to cut off: the best balanced up to a third, then the shortest, then the evenest."""
        cdef int32_t at, best = -1, total = self.marks_below[start], third = (total + 2) // 3, smaller, evenest = -1
        cdef double length, shortest = INFINITY
        cdef bint better
        for at in range(start + 1, stop):
            if share_holes and not 2 <= self.holes_below[at] <= 3:
                continue
            smaller = min(self.marks_below[at], total - self.marks_below[at])
            length = self.cycle_length[self.way_in[at]]
            if min(smaller, evenest) >= third and length != shortest:
                better = length < shortest
            else:
                better = smaller > evenest
            if better:
                best, evenest, shortest = at, smaller, length
        return best

    cdef void cut(self, int32_t at, int32_t stop, int32_t region) noexcept nogil:
        """Cut off the subtree at `at`, and move its triangles to the end of the run."""
        cdef int32_t side = self.way_in[at], other = self.across[side], size = self.size[at], i
        self.cut_by[side] = self.cut_by[other] = region
        self.across[side] = self.across[other] = -1
        for i in range(size):
            self.stack[i] = self.triangles[at + i]
        for i in range(at, stop - size):
            self.triangles[i] = self.triangles[i + size]
        for i in range(size):
            self.triangles[stop - size + i] = self.stack[i]
