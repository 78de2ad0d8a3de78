"""Vertex elimination. Only arcs among the vertices of one root path are live, so they fit a triangle by depth."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

cdef enum:
    ARCS_PER_CALL = 1 << 18
    STEPS_PER_CALL = 1 << 25  # a fraction of a second, so that Ctrl-C is noticed


cdef inline int64_t row_start(int64_t depth) noexcept nogil:
    return depth * (depth - 1) >> 1


cdef inline int64_t cell(int32_t a, int32_t b) noexcept nogil:
    return row_start(max(a, b)) + min(a, b)


cdef class Eliminator:
    cdef readonly int32_t remaining
    cdef const int64_t[::1] first_out
    cdef const double[::1] weight
    cdef const int32_t[::1] neighbour, portals, parent, first_portal, node_at, depth_at, above
    cdef uint8_t[::1] loaded  # (nodes,) whether the node's edges are in the triangle
    cdef double[::1] length  # the triangle: infinity where there is no arc
    cdef int32_t[::1] heads, degree  # the finite cells of each row, as a list in a second triangle
    cdef int32_t[::1] level  # by depth: grows from node to node down the root path
    cdef double[::1] scratch

    def __init__(self, graph, tree):
        cdef int64_t height = tree.height
        position = np.empty(graph.vertex_count, np.int32)
        position[tree.portals] = np.arange(graph.vertex_count, dtype=np.int32)
        self.remaining = graph.vertex_count
        self.first_out, self.neighbour, self.weight = graph.first_out, position[graph.head], graph.weight
        self.portals, self.parent, self.first_portal = tree.portals, tree.parent, tree.first_portal
        self.node_at, self.depth_at, self.above = tree.node_at, tree.depth_at, tree.above
        self.loaded = np.zeros(len(tree.parent), np.uint8)
        self.length = np.full(row_start(height) + 1, np.inf)
        self.heads = np.empty(row_start(height) + 1, np.int32)
        self.degree, self.level = np.zeros(height, np.int32), np.zeros(height, np.int32)
        self.scratch = np.empty(height)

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
                candidates = self.degree[depth]
                degree[done] = self.take_needed_arcs(depth, &head[arcs], &weight[arcs])
                self.bypass(&head[arcs], &weight[arcs], degree[done])
                steps += candidates * degree[done]
                arcs += degree[done]
                done += 1
        return np.array(degree[:done]), np.array(head[:arcs]), np.array(weight[:arcs])

    cdef inline void join(self, int32_t a, int32_t b, double length) noexcept nogil:
        cdef int32_t low = max(a, b), high = min(a, b)
        cdef int64_t row = row_start(low)
        cdef double old = self.length[row + high]
        if old == INFINITY:
            self.heads[row + self.degree[low]] = high
            self.degree[low] += 1
        self.length[row + high] = min(old, length)

    cdef void load_root_path(self, int32_t node) noexcept nogil:
        cdef int32_t position, vertex
        cdef int64_t arc
        while node >= 0 and not self.loaded[node]:
            self.loaded[node] = True
            for position in range(self.first_portal[node], self.first_portal[node + 1]):
                vertex = self.portals[position]
                self.level[self.depth_at[position]] = self.above[node]
                for arc in range(self.first_out[vertex], self.first_out[vertex + 1]):
                    if self.neighbour[arc] < position:
                        self.join(self.depth_at[position], self.depth_at[self.neighbour[arc]], self.weight[arc])
            node = self.parent[node]

    cdef int32_t take_needed_arcs(self, int32_t depth, int32_t* head, double* weight) noexcept nogil:
        """Empty a row, and keep its arcs, lightest first, unless a kept arc and one more make a detour as short.

        The detour may not pass a node above the arc's head, so it lies in every region that the arc lies in.
        """
        cdef int64_t row = row_start(depth)
        cdef int32_t* heads = &self.heads[row]
        cdef double* lengths = &self.scratch[0]
        cdef int32_t count = self.degree[depth], kept = 0, lightest = 0, left, i, via, other
        cdef double first_leg, direct
        self.degree[depth] = 0
        for i in range(count):
            lengths[i] = self.length[row + heads[i]]
            self.length[row + heads[i]] = INFINITY
            if lengths[i] < lengths[lightest]:
                lightest = i
        while count:
            via, first_leg = heads[lightest], lengths[lightest]
            head[kept], weight[kept] = via, first_leg
            kept += 1
            count -= 1
            heads[lightest], lengths[lightest] = heads[count], lengths[count]
            left = lightest = 0
            for i in range(count):
                other, direct = heads[i], lengths[i]
                if self.level[via] < self.level[other] or direct < first_leg + self.length[cell(via, other)]:
                    heads[left], lengths[left] = other, direct
                    if direct < lengths[lightest]:
                        lightest = left
                    left += 1
            count = left
        return kept

    cdef void bypass(self, const int32_t* head, const double* weight, int32_t count) noexcept nogil:
        cdef int32_t i, j
        for i in range(count):
            for j in range(i):
                self.join(head[i], head[j], weight[i] + weight[j])
