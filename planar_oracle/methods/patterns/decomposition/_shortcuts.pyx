"""Vertex elimination. Only arcs among the vertices of one root path are live, so they fit a triangle by depth."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

cdef enum:
    ARCS_PER_CALL = 1 << 18
    STEPS_PER_CALL = 1 << 25  # a fraction of a second, so that Ctrl-C is noticed


cdef inline int64_t row_start(int64_t depth) noexcept nogil:
    return depth * (depth - 1) >> 1


cdef class Eliminator:
    cdef readonly int32_t remaining
    cdef const int64_t[::1] first_out
    cdef const double[::1] weight
    cdef const int32_t[::1] neighbour, portals, parent, first_portal, node_at, depth_at
    cdef uint8_t[::1] loaded  # (nodes,) whether the node's edges are in the triangle
    cdef double[::1] length  # the triangle: infinity where there is no arc
    cdef int32_t[::1] heads, degree  # the finite cells of each row, as a list in a second triangle

    def __init__(self, graph, tree):
        cdef int64_t height = tree.height
        position = np.empty(graph.vertex_count, np.int32)
        position[tree.portals] = np.arange(graph.vertex_count, dtype=np.int32)
        self.remaining = graph.vertex_count
        self.first_out, self.neighbour, self.weight = graph.first_out, position[graph.head], graph.weight
        self.portals, self.parent, self.first_portal = tree.portals, tree.parent, tree.first_portal
        self.node_at, self.depth_at = tree.node_at, tree.depth_at
        self.loaded = np.zeros(len(tree.parent), np.uint8)
        self.length = np.full(row_start(height) + 1, np.inf)
        self.heads = np.empty(row_start(height) + 1, np.int32)
        self.degree = np.zeros(height, np.int32)

    def eliminate_some(self):
        """Eliminate the last few remaining positions. Returns their degrees, heads and weights, last first."""
        cdef int32_t[::1] degree = np.empty(ARCS_PER_CALL, np.int32)
        cdef int32_t[::1] head = np.empty(ARCS_PER_CALL + self.degree.shape[0], np.int32)
        cdef double[::1] weight = np.empty(head.shape[0])
        cdef int64_t done = 0, arcs = 0, steps = 0, candidates
        cdef int32_t depth
        with nogil:
            while self.remaining and max(done, arcs) < ARCS_PER_CALL and steps < STEPS_PER_CALL:
                self.remaining -= 1
                self.load_root_path(self.node_at[self.remaining])
                depth = self.depth_at[self.remaining]
                candidates = self.take_row(depth, &head[arcs], &weight[arcs])
                degree[done] = self.drop_detoured(&head[arcs], &weight[arcs], candidates)
                self.bypass(&head[arcs], &weight[arcs], degree[done])
                steps += candidates * degree[done]
                arcs += degree[done]
                done += 1
        return np.array(degree[:done]), np.array(head[:arcs]), np.array(weight[:arcs])

    cdef inline void join(
        self, int32_t depth, const int32_t* head, const double* weight, int32_t count, double extra
    ) noexcept nogil:
        """Add or shorten arcs from a depth to lesser ones."""
        cdef double* row = &self.length[row_start(depth)]
        cdef int32_t* listed = &self.heads[row_start(depth)]
        cdef int32_t degree = self.degree[depth], i
        cdef double old
        for i in range(count):
            old = row[head[i]]
            if old == INFINITY:
                listed[degree] = head[i]
                degree += 1
            row[head[i]] = min(old, extra + weight[i])
        self.degree[depth] = degree

    cdef void load_root_path(self, int32_t node) noexcept nogil:
        cdef int32_t position, vertex
        cdef int64_t arc
        while node >= 0 and not self.loaded[node]:
            self.loaded[node] = True
            for position in range(self.first_portal[node], self.first_portal[node + 1]):
                vertex = self.portals[position]
                for arc in range(self.first_out[vertex], self.first_out[vertex + 1]):
                    if self.neighbour[arc] < position:
                        self.join(self.depth_at[position], &self.depth_at[self.neighbour[arc]], &self.weight[arc], 1, 0)
            node = self.parent[node]

    cdef int32_t take_row(self, int32_t depth, int32_t* head, double* weight) noexcept nogil:
        """Empty a row into a list by rising head, in which order the triangle is read quickest."""
        cdef double* row = &self.length[row_start(depth)]
        cdef const int32_t* listed = &self.heads[row_start(depth)]
        cdef int32_t count = self.degree[depth], i, at = 0
        self.degree[depth] = 0
        if <int64_t>count * count > 4 * depth:
            for i in range(depth):
                head[at] = i
                at += row[i] < INFINITY
        else:
            for i in range(count):
                at = i
                while at and head[at - 1] > listed[i]:
                    head[at] = head[at - 1]
                    at -= 1
                head[at] = listed[i]
        for i in range(count):
            weight[i], row[head[i]] = row[head[i]], INFINITY
        return count

    cdef int32_t drop_detoured(self, int32_t* head, double* weight, int32_t count) noexcept nogil:
        """Drop each arc for which a kept arc to a deeper vertex, and one more, make a detour as short.

        Such a detour lies in every region that the arc lies in. Returns how many are kept.
        """
        cdef int32_t left = count, end = count, i, kept, other
        cdef const double* onward
        cdef double first_leg, direct
        while left:
            left -= 1
            end -= 1
            head[end], weight[end] = head[left], weight[left]
            onward, first_leg, kept = &self.length[row_start(head[end])], weight[end], 0
            for i in range(left):
                other, direct = head[i], weight[i]
                head[kept], weight[kept] = other, direct
                kept += direct < first_leg + onward[other]
            left = kept
        for i in range(end, count):
            head[i - end], weight[i - end] = head[i], weight[i]
        return count - end

    cdef void bypass(self, const int32_t* head, const double* weight, int32_t count) noexcept nogil:
        cdef int32_t i
        for i in range(count):
            self.join(head[i], head, weight, i, weight[i])
