"""Removing vertices with one or two neighbours. An edge takes the place of the way through one with two."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

cdef enum:
    GONE = -1  # as the head of an arc
    SEARCHED = 16  # the most arcs through which one looks for a parallel edge


@cython.final
cdef class Peeler:
    """A removed vertex keeps its last arcs as they were, and those are its links."""

    cdef const int64_t[::1] first_out
    cdef int32_t[::1] head, twin  # an arc's opposite is at first_out[head] + twin
    cdef double[::1] weight, back
    cdef uint8_t[::1] behind  # by arc: the removed vertices that the edge stands for
    cdef int32_t[::1] degree, size  # `size` counts a vertex and those that hang from it; once removed, all below it
    cdef int32_t[::1] order, number, vertex_of, candidates, next_candidates
    cdef int32_t[:, ::1] exits
    cdef uint8_t[::1] touched  # the last round in which a vertex lost a neighbour
    cdef int32_t removed, candidate_count, next_count
    cdef int most_neighbours, largest_piece, round
    cdef bint directed

    def __init__(self, graph, int most_neighbours, int largest_piece):
        cdef int32_t n = graph.vertex_count, v
        cdef int64_t arc
        self.most_neighbours, self.largest_piece, self.directed = most_neighbours, largest_piece, graph.directed
        self.first_out, self.head, self.weight = graph.first_out, graph.head.copy(), graph.weight.copy()
        self.back = graph.back.copy() if self.directed else self.weight
        self.twin, self.behind = np.empty_like(graph.head), np.zeros(len(graph.head), np.uint8)
        self.degree, self.size, self.touched = np.zeros(n, np.int32), np.ones(n, np.int32), np.zeros(n, np.uint8)
        self.order, self.next_candidates = np.empty(n, np.int32), np.empty(n, np.int32)
        self.candidates, self.candidate_count = np.arange(n, dtype=np.int32), n
        with nogil:
            for v in range(n):  # Heads ascend, so a vertex meets its neighbours in the order of its own arcs.
                for arc in range(self.first_out[v], self.first_out[v + 1]):
                    self.twin[arc] = self.degree[self.head[arc]]
                    self.degree[self.head[arc]] += 1

    def peel_round(self):
        """Remove vertices of which no two are neighbours, so that a chain halves."""
        cdef int32_t i, v
        self.round, self.next_count = self.round + 1, 0
        with nogil:
            for i in range(self.candidate_count):
                v = self.candidates[i]
                if 0 < self.degree[v] <= self.most_neighbours and self.touched[v] != self.round:
                    self.remove(v)
        self.candidates, self.next_candidates = self.next_candidates, self.candidates
        self.candidate_count = self.next_count

    cdef inline void find_links(self, int32_t v, int64_t* links) noexcept nogil:
        """Its one or two arcs. A single one is given twice."""
        cdef int64_t arc
        links[0] = links[1] = -1
        for arc in range(self.first_out[v], self.first_out[v + 1]):
            if self.head[arc] != GONE:
                links[0], links[1] = arc if links[0] < 0 else links[0], arc

    cdef inline int64_t opposite(self, int64_t arc) noexcept nogil:
        return self.first_out[self.head[arc]] + self.twin[arc]

    cdef inline int64_t listed(self, int32_t v) noexcept nogil:
        return self.first_out[v + 1] - self.first_out[v]

    cdef void remove(self, int32_t v) noexcept nogil:
        cdef int64_t links[2]
        self.find_links(v, links)
        if self.listed(self.head[links[0]]) > self.listed(self.head[links[1]]):
            links[0], links[1] = links[1], links[0]
        cdef int32_t x = self.head[links[0]], y = self.head[links[1]]
        cdef int32_t size = self.size[v] + self.behind[links[0]] + (self.behind[links[1]] if x != y else 0)
        if size > self.largest_piece or (x != y and self.listed(x) > SEARCHED):
            return
        if x == y:
            self.drop(self.opposite(links[0]), x)
            self.size[x] += size
        else:
            self.splice(links[0], links[1], size)
        self.size[v], self.degree[v], self.order[self.removed] = size, 0, v
        self.removed += 1
        self.touch(x)
        self.touch(y)

    cdef inline void drop(self, int64_t arc, int32_t tail) noexcept nogil:
        self.head[arc] = GONE
        self.degree[tail] -= 1

    cdef inline void touch(self, int32_t v) noexcept nogil:
        if self.touched[v] != self.round:
            self.touched[v], self.next_candidates[self.next_count] = self.round, v
            self.next_count += 1

    cdef void splice(self, int64_t to_x, int64_t to_y, int32_t size) noexcept nogil:
        """Join the heads x and y of two arcs, or shorten the edge that does."""
        cdef int32_t x = self.head[to_x], y = self.head[to_y]
        cdef int64_t from_x = self.opposite(to_x), from_y = self.opposite(to_y), arc
        cdef double there = self.back[to_x] + self.weight[to_y], here = self.back[to_y] + self.weight[to_x]
        for arc in range(self.first_out[x], self.first_out[x + 1]):
            if self.head[arc] == y:
                self.drop(from_x, x)
                self.drop(from_y, y)
                from_x, from_y = arc, self.opposite(arc)
                there, here = min(there, self.weight[arc]), min(here, self.back[arc])
                size = min(size + self.behind[arc], self.largest_piece)
                break
        self.head[from_x], self.twin[from_x] = y, from_y - self.first_out[y]
        self.head[from_y], self.twin[from_y] = x, from_x - self.first_out[x]
        self.weight[from_x] = self.back[from_y] = there
        self.weight[from_y] = self.back[from_x] = here
        self.behind[from_x] = self.behind[from_y] = size

    cdef inline void ranked_links(self, int32_t v, int64_t* links) noexcept nogil:
        """`find_links`, with the one to its parent first. The other neighbour is above that, so has a lower number."""
        self.find_links(v, links)
        if self.number[self.head[links[0]]] < self.number[self.head[links[1]]]:
            links[0], links[1] = links[1], links[0]

    def number_pieces(self):
        """The fields `number`, `exits` (as vertices) and `links` of `Fringe`."""
        cdef int32_t[::1] free = np.ones(self.removed + 1, np.int32)  # by number: that of its next child
        cdef uint8_t[:, ::1] gaps = np.zeros((self.removed + 1, 2), np.uint8)
        cdef int64_t links[2]
        cdef int32_t i, v, own, parent, other
        self.number, self.vertex_of = np.zeros(self.degree.shape[0], np.int32), np.empty(self.removed + 1, np.int32)
        self.exits = np.zeros((self.removed + 1, 2), np.int32)
        with nogil:
            for i in range(self.removed - 1, -1, -1):
                v = self.order[i]
                self.ranked_links(v, links)
                parent, other = self.number[self.head[links[0]]], self.number[self.head[links[1]]]
                own = self.number[v] = free[parent]
                free[parent] += self.size[v]
                free[own], self.vertex_of[own] = own + 1, v
                if parent:
                    self.exits[own, 0], self.exits[own, 1] = self.exits[parent, 0], self.exits[parent, 1]
                    gaps[own, 0], gaps[own, 1] = own - parent, own - other if 0 < other < parent else 0
                else:
                    self.exits[own, 0], self.exits[own, 1] = self.head[links[0]], self.head[links[1]]
        return np.asarray(self.number), np.asarray(self.exits), np.asarray(gaps)

    def measure(self, bint inward):
        """One side of the fields `reach` and `steps`."""
        cdef const double[::1] weight = self.back if inward else self.weight
        cdef double[:, ::1] reach = np.full((self.removed + 1, 2), np.inf), steps = np.array(reach)
        cdef int64_t links[2]
        cdef int32_t own, above
        cdef int link, e
        cdef double step
        reach[0, 0] = 0
        with nogil:
            for own in range(1, self.removed + 1):
                self.ranked_links(self.vertex_of[own], links)
                for link in range(1 + (links[0] != links[1])):
                    step, above = weight[links[link]], self.number[self.head[links[link]]]
                    steps[own, link] = step if above or self.exits[own, 0] == self.exits[own, 1] else INFINITY
                    if above:
                        for e in range(2):
                            reach[own, e] = min(reach[own, e], step + reach[above, e])
                    else:
                        e = self.head[links[link]] != self.exits[own, 0]
                        reach[own, e] = min(reach[own, e], step)
        return np.asarray(reach), np.asarray(steps)

    def core_edges(self, position):
        """The arguments of `Graph.from_edges`, with each core vertex as its `position`."""
        head, number = np.asarray(self.head), np.asarray(self.number)
        tail = np.repeat(np.arange(len(number), dtype=np.int32), np.diff(self.first_out))
        kept = np.flatnonzero((head > tail) & (number == 0)[tail])
        back = np.asarray(self.back)[kept] if self.directed else None
        return position[tail[kept]], position[head[kept]], np.asarray(self.weight)[kept], back
