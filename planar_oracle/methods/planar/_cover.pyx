"""Carving a zone into layers, and a layer into clusters. cover.py explains the terms."""

import numpy as np

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

from ...support.heap cimport Entry, Heap, pop, push

# The states of a vertex. A search enters those from a given state up.
cdef enum:
    OUTSIDE  # not in the zone, or in an earlier layer
    FREE
    NEAR  # within two radii of the layer in hand


@cython.final
cdef class Carver:
    cdef readonly list clusters
    cdef readonly int32_t[::1] home
    cdef const int64_t[::1] first_out
    cdef const int32_t[::1] head, parent, band
    cdef const double[::1] weight
    cdef double radius, step, span
    cdef uint8_t[::1] state, waiting, chosen  # `waiting`: the layer in hand serves it, and it has no home yet
    cdef int32_t[::1] layer, near, members
    # The last search: the vertices that it reached, nearest first; and by vertex, how far and from where.
    cdef int32_t[::1] reached, previous
    cdef int32_t reached_count
    cdef double[::1] distance
    cdef uint8_t[::1] heap_bytes

    def __init__(self, graph, parent, band, double radius, double step, double span):
        n = graph.vertex_count
        self.first_out, self.head, self.weight = graph.first_out, graph.head, graph.weight
        self.parent, self.band, self.radius, self.step, self.span = parent, band, radius, step, span
        self.clusters, self.home, self.distance = [], np.full(n, -1, np.int32), np.full(n, np.inf)
        self.state, self.waiting, self.chosen = np.zeros((3, n), np.uint8)
        self.layer, self.near, self.members, self.reached, self.previous = np.empty((5, n), np.int32)
        self.heap_bytes = np.empty((n + len(graph.head) + 1) * sizeof(Entry), np.uint8)

    def carve(self, const int32_t[::1] zone, int32_t band):
        """Give a home to each vertex of the band."""
        cdef int32_t i, at, size
        for i in range(zone.shape[0]):
            self.state[zone[i]] = FREE
        for i in range(zone.shape[0]):
            if self.state[zone[i]] == OUTSIDE:
                continue
            self.search(&zone[i], 1, self.step, FREE)
            size = self.take_trees()
            while size:
                PyErr_CheckSignals()
                self.serve(size, band)
                self.search(&self.layer[0], size, self.step, FREE)
                for at in range(size):
                    self.state[self.layer[at]] = OUTSIDE
                size = self.take_trees()

    cdef int32_t take_trees(self) noexcept nogil:
        """Fill `layer` with the free trees that the last search reached, and return its size."""
        cdef int32_t at, u, v, size = 0
        cdef int64_t arc
        for at in range(self.reached_count):
            size = self.take(self.reached[at], size)
        at = 0
        while at < size:
            u = self.layer[at]
            at += 1
            for arc in range(self.first_out[u], self.first_out[u + 1]):
                v = self.head[arc]
                if self.parent[u] == v or self.parent[v] == u:
                    size = self.take(v, size)
        return size

    cdef inline int32_t take(self, int32_t v, int32_t size) noexcept nogil:
        if self.state[v] != FREE:
            return size
        self.state[v], self.layer[size] = NEAR, v
        return size + 1

    cdef int serve(self, int32_t size, int32_t band) except -1:
        """Make the clusters of the layer."""
        self.search(&self.layer[0], size, 2 * self.radius, FREE)
        cdef int32_t at, v, count = self.reached_count
        for at in range(count):
            v = self.near[at] = self.reached[at]
            self.state[v] = NEAR
            self.waiting[v] = self.band[v] == band and self.home[v] < 0 and self.distance[v] <= self.radius
        for at in range(count):
            if self.waiting[self.near[at]]:
                self.add_cluster(self.near[at])
        for at in range(count):
            self.state[self.near[at]] = FREE
        return 0

    cdef int add_cluster(self, int32_t centre) except -1:
        """The balls of the waiting vertices within `span` of the centre, and the paths that tie them to it."""
        cdef int32_t at, v, size = 0, homed, cluster = len(self.clusters)
        self.search(&centre, 1, self.span, NEAR)
        for at in range(self.reached_count):
            v = self.reached[at]
            if self.waiting[v]:
                self.waiting[v], self.home[v] = False, cluster
                size = self.choose(v, size)
        homed, at = size, 0
        while at < size:
            size = self.choose(self.previous[self.members[at]], size)
            at += 1
        self.search(&self.members[0], homed, self.radius, OUTSIDE)
        for at in range(self.reached_count):
            size = self.choose(self.reached[at], size)
        for at in range(size):
            self.chosen[self.members[at]] = False
        self.clusters.append(np.sort(self.members[:size]))
        return 0

    cdef inline int32_t choose(self, int32_t v, int32_t size) noexcept nogil:
        if self.chosen[v]:
            return size
        self.chosen[v], self.members[size] = True, v
        return size + 1

    cdef void search(self, const int32_t* sources, int32_t count, double limit, uint8_t least_state) noexcept nogil:
        cdef Heap heap = Heap(<Entry*>&self.heap_bytes[0], 0)
        cdef Entry entry
        cdef int32_t at, v
        cdef int64_t arc
        cdef double length
        for at in range(self.reached_count):
            self.distance[self.reached[at]] = INFINITY
        self.reached_count = 0
        for at in range(count):
            v = sources[at]
            self.distance[v], self.previous[v] = 0, v
            push(&heap, 0, v)
        while heap.size:
            entry = pop(&heap)
            if entry.key > self.distance[entry.vertex]:
                continue
            self.reached[self.reached_count] = entry.vertex
            self.reached_count += 1
            for arc in range(self.first_out[entry.vertex], self.first_out[entry.vertex + 1]):
                v, length = self.head[arc], entry.key + self.weight[arc]
                if length <= limit and length < self.distance[v] and self.state[v] >= least_state:
                    self.distance[v], self.previous[v] = length, entry.vertex
                    push(&heap, length, v)
