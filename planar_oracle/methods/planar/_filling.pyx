"""Searches in a filled graph."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

from ...support.heap cimport Entry, Heap, pop, push


@cython.final
cdef class Search:
    """One thread's scratch space for Dijkstra's algorithm. A search costs only what it visits."""

    cdef const int64_t[::1] first_out
    cdef const int32_t[::1] head
    cdef const double[::1] weight
    cdef double[::1] distance
    cdef int32_t[::1] reached, came_from, came_by
    cdef int32_t reached_count
    cdef uint8_t[::1] wanted, room

    def __init__(self, graph):
        n = graph.vertex_count
        self.first_out, self.head, self.weight = graph.first_out, graph.head, graph.weight
        self.distance, self.wanted = np.full(n, np.inf), np.zeros(n, np.uint8)
        self.reached, self.came_from, self.came_by = np.empty((3, n), np.int32)
        self.room = np.empty((len(graph.head) + 2) * sizeof(Entry), np.uint8)

    def distances(self, const int32_t[::1] sources, const int32_t[::1] targets, double[:, ::1] out):
        cdef Py_ssize_t i, j
        with nogil:
            for i in range(sources.shape[0]):
                self.run(sources[i], &targets[0], targets.shape[0])
                for j in range(targets.shape[0]):
                    out[i, j] = self.distance[targets[j]]

    def mark_paths(self, const int32_t[::1] terminals, int32_t start, int32_t stop, uint8_t[::1] used):
        """Set `used` for the arcs of shortest paths from each of terminals[start:stop] to every later one."""
        cdef int32_t count = terminals.shape[0], i, j, v, back
        with nogil:
            for i in range(start, stop):
                self.run(terminals[i], &terminals[i + 1], count - i - 1)
                for j in range(i + 1, count):
                    v = terminals[j]
                    while self.came_from[v] >= 0:
                        used[self.came_by[v]] = True
                        back, self.came_from[v] = self.came_from[v], -1  # Later paths stop where they join this.
                        v = back

    cdef void run(self, int32_t source, const int32_t* targets, Py_ssize_t count) noexcept nogil:
        cdef const int64_t* first_out = &self.first_out[0]
        cdef const int32_t* head = &self.head[0]
        cdef const double* weight = &self.weight[0]
        cdef double* distance = &self.distance[0]
        cdef Heap heap = Heap(<Entry*>&self.room[0], 0)
        cdef Entry nearest
        cdef int32_t missing = 0, v
        cdef int64_t i, arc
        cdef double length
        for i in range(self.reached_count):
            distance[self.reached[i]] = INFINITY
        for i in range(count):
            missing += not self.wanted[targets[i]]
            self.wanted[targets[i]] = True
        distance[source], self.came_from[source] = 0, -1
        self.reached[0], self.reached_count = source, 1
        push(&heap, 0, source)
        while missing and heap.size:
            nearest = pop(&heap)
            if nearest.key > distance[nearest.vertex]:
                continue
            missing -= self.wanted[nearest.vertex]
            self.wanted[nearest.vertex] = False
            for arc in range(first_out[nearest.vertex], first_out[nearest.vertex + 1]):
                v, length = head[arc], nearest.key + weight[arc]
                if length < distance[v]:
                    if distance[v] == INFINITY:
                        self.reached[self.reached_count] = v
                        self.reached_count += 1
                    distance[v], self.came_from[v], self.came_by[v] = length, nearest.vertex, arc
                    push(&heap, length, v)


def splice_chains(
    const int64_t[::1] first_out, const int32_t[::1] head, const double[::1] weight, const uint8_t[::1] stays
):
    """(tail, head, weight) of the paths between vertices that stay, through others, which have degree two."""
    cdef int32_t[::1] tails = np.empty(head.shape[0], np.int32), heads = np.empty(head.shape[0], np.int32)
    cdef double[::1] lengths = np.empty(head.shape[0])
    cdef int32_t start, before, v
    cdef int64_t first_arc, arc, count = 0
    cdef double length
    with nogil:
        for start in range(stays.shape[0]):
            if not stays[start]:
                continue
            for first_arc in range(first_out[start], first_out[start + 1]):
                before, v, length = start, head[first_arc], weight[first_arc]
                while not stays[v]:
                    arc = first_out[v] + (head[first_out[v]] == before)
                    before, v, length = v, head[arc], length + weight[arc]
                if start < v:
                    tails[count], heads[count], lengths[count] = start, v, length
                    count += 1
    return np.asarray(tails[:count]), np.asarray(heads[:count]), np.asarray(lengths[:count])
