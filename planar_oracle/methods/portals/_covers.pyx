"""Thorup's search for connections: halve the separator, and search on only where its two ends do not yet serve.

A connection (v, p, length) *covers* the portal x within a factor f if length + along(p, x) <= f * d(v, x).
"""

from concurrent.futures import CancelledError

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport free, realloc

from ...support.heap cimport Entry, Heap, pop, push
from .ruler cimport Ruler, along, ruler_of

cdef double NOISE = 2.0 ** -30  # more than the relative error of any sum here
cdef double OUT = -1  # the label of a vertex that no search may enter
cdef int64_t WORK_BETWEEN_POLLS = 1 << 18  # vertices

cdef struct Connection:
    int32_t vertex
    int32_t portal
    double length

CONNECTION = np.dtype([("vertex", np.int32), ("portal", np.int32), ("length", np.float64)])

cdef struct Open:  # a vertex that a stretch of the separator may still serve better than its two ends do
    int32_t vertex
    double to_first
    double to_last

cdef struct Choice:  # of one marked vertex
    int32_t kept, held  # the portal of its last connection, and of the one that may be next; or -1
    double kept_length, held_length
    double allowed  # the greatest length at `held` that covers all that was offered since `kept`


cdef void* allocate(size_t size, void* old=NULL) except NULL nogil:
    cdef void* block = realloc(old, size + 1)
    if block == NULL:
        with gil:
            raise MemoryError
    return block


@cython.final
cdef class Connections:
    cdef Connection* items
    cdef int64_t count, room

    def __dealloc__(self):
        free(self.items)

    cdef int add(self, int32_t vertex, int32_t portal, double length) except -1 nogil:
        if self.count == self.room:
            self.items = <Connection*>allocate((2 * self.room + 64) * sizeof(Connection), self.items)
            self.room = 2 * self.room + 64
        self.items[self.count] = Connection(vertex, portal, length)
        self.count += 1
        return 0

    cdef by_vertex(self):
        found = np.frombuffer((<char*>self.items)[:self.count * sizeof(Connection)], CONNECTION)
        return found.take(np.argsort(found["vertex"], kind="stable"))


cdef class Search:
    """Searches of one connected graph. They raise CancelledError soon after the event `stop` is set."""

    cdef const int64_t[::1] first_out
    cdef const int32_t[::1] head
    cdef const double[::1] weight
    cdef double[::1] label, entries
    cdef int32_t first_marked, marked
    cdef int64_t work
    cdef object stop

    def __init__(self, graph, marked, stop):
        self.first_out, self.head, self.weight, self.stop = graph.first_out, graph.head, graph.weight, stop
        self.first_marked, self.marked = marked.start, len(marked)
        self.label, self.entries = np.empty(graph.vertex_count), np.empty(2 * len(graph.head) + 4)

    def triangle(self):
        """The distance between the marked vertices i > j, at i(i-1)/2 + j."""
        cdef double[::1] cells = np.empty(<int64_t>self.marked * (self.marked - 1) // 2)
        cdef int64_t i, j
        with nogil:
            for i in range(1, self.marked):
                self.label[:] = INFINITY
                self.lower_labels(self.first_marked + i, self.label.shape[0])
                for j in range(i):
                    cells[i * (i - 1) // 2 + j] = self.label[self.first_marked + j]
        return np.asarray(cells)

    cdef int lower_labels(self, int32_t source, int64_t work) except -1 nogil:
        """Dijkstra's algorithm, which goes only where it improves a label."""
        cdef Heap heap = Heap(<Entry*>&self.entries[0], 0)
        cdef double* label = &self.label[0]
        cdef Entry nearest
        cdef int64_t arc
        cdef double length
        label[source] = 0
        push(&heap, 0, source)
        while heap.size:
            nearest = pop(&heap)
            if nearest.key == label[nearest.vertex]:
                for arc in range(self.first_out[nearest.vertex], self.first_out[nearest.vertex + 1]):
                    length = nearest.key + self.weight[arc]
                    if length < label[self.head[arc]]:
                        label[self.head[arc]] = length
                        push(&heap, length, self.head[arc])
        self.work += work
        if self.work > WORK_BETWEEN_POLLS:
            self.work = 0
            with gil:
                if self.stop.is_set():
                    raise CancelledError
        return 0


@cython.final
cdef class CoverSearch(Search):
    cdef const int32_t[::1] portals
    cdef int32_t[::1] portal_of  # by vertex, or -1
    cdef Ruler ruler
    cdef double error, thinning
    cdef Choice* choices
    cdef Connections chosen, crossings

    def __dealloc__(self):
        free(self.choices)

    def cover(self, separator, double error, double thinning):
        """Two arrays of CONNECTION, each sorted by vertex and then portal. Call it once.

        The first covers every portal within (1 + error) * thinning for the marked vertices, numbered from 0.
        The second covers, for each portal, the later ones within 1 + error. That includes those of its own path:
        where light edges vanish in a sum of heavy ones, a path of the forest need not be shortest in its parts.
        """
        cdef int32_t v
        self.portals, self.ruler = separator.portals, ruler_of(separator.ruler)
        self.error, self.thinning, self.chosen, self.crossings = error, thinning, Connections(), Connections()
        self.portal_of = np.full(self.label.shape[0], -1, np.int32)
        self.choices = <Choice*>allocate(self.marked * sizeof(Choice))
        with nogil:
            for v in range(self.portals.shape[0]):
                self.portal_of[self.portals[v]] = v
            for v in range(self.marked):
                self.choices[v] = Choice(-1, -1, 0, 0, 0)
            self.cover_whole()
            for v in range(self.marked):
                self.keep_held(v)
        return self.chosen.by_vertex(), self.crossings.by_vertex()

    cdef int cover_whole(self) except -1 nogil:
        cdef int32_t count = self.label.shape[0], last = self.portals.shape[0] - 1, v
        cdef Open* vertices = <Open*>allocate(count * sizeof(Open))
        try:
            self.label[:] = INFINITY
            self.lower_labels(self.portals[0], count)
            for v in range(count):
                vertices[v] = Open(v, self.label[v], 0)
                self.offer(v, 0, self.label[v])
            self.label[:] = INFINITY
            self.lower_labels(self.portals[last], count)
            for v in range(count):
                vertices[v].to_last = self.label[v]
            self.label[:] = OUT
            self.cover_between(0, last, vertices, count)
            for v in range(count if last else 0):
                self.offer(v, last, vertices[v].to_last)
        finally:
            free(vertices)
        return 0

    cdef int cover_between(self, int32_t first, int32_t last, const Open* vertices, int32_t count) except -1 nogil:
        """Offer connections to the portals strictly between `first` and `last`, in order.

        A vertex that the ends serve drops out. Whatever a shortest path reaches through it, the ends serve as well.
        """
        if last - first < 2:
            return 0
        cdef int32_t middle = (first + last) // 2, i, size = 0
        cdef double before = along(&self.ruler, first, middle), after = along(&self.ruler, middle, last)
        cdef Open* left = <Open*>allocate(2 * <size_t>count * sizeof(Open))
        cdef Open* right = left + count
        cdef Open v
        try:
            for i in range(count):
                v = vertices[i]
                if first <= self.portal_of[v.vertex] <= last or not self.served(v, before + after):
                    self.label[v.vertex] = min(v.to_first + before, v.to_last + after)
                    left[size] = right[size] = v
                    size += 1
            self.lower_labels(self.portals[middle], count)
            for i in range(size):
                left[i].to_last = right[i].to_first = self.label[left[i].vertex]
                self.label[left[i].vertex] = OUT
            self.cover_between(first, middle, left, size)
            for i in range(size):
                if left[i].to_last < min(left[i].to_first + before, right[i].to_last + after):
                    self.offer(left[i].vertex, middle, left[i].to_last)
            self.cover_between(middle, last, right, size)
        finally:
            free(left)
        return 0

    cdef inline bint served(self, Open v, double span) noexcept nogil:
        """By the triangle inequality, no portal is nearer than `least`, and the ends lose at most `loss` on any."""
        cdef double least = (v.to_first + v.to_last - span) / 2, loss = span - fabs(v.to_first - v.to_last)
        return loss + NOISE * (span + v.to_first) <= self.error * least

    cdef inline int offer(self, int32_t vertex, int32_t portal, double length) except -1 nogil:
        """Choose greedily: of the connections that cover all that is still uncovered, keep the farthest along."""
        if 0 <= self.portal_of[vertex] < portal:
            self.crossings.add(self.portal_of[vertex], portal, length)
        vertex -= self.first_marked
        if not 0 <= vertex < self.marked:
            return 0
        cdef Choice* choice = self.choices + vertex
        cdef double most = self.thinning * length, gap
        if choice.held >= 0:
            gap = along(&self.ruler, choice.held, portal)
            if length + gap <= choice.allowed:
                choice.held, choice.held_length, choice.allowed = portal, length, min(choice.allowed - gap, most)
                return 0
            self.keep_held(vertex)
        if choice.kept < 0 or choice.kept_length + along(&self.ruler, choice.kept, portal) > most:
            choice.held, choice.held_length, choice.allowed = portal, length, most
        return 0

    cdef inline int keep_held(self, int32_t vertex) except -1 nogil:
        cdef Choice* choice = self.choices + vertex
        if choice.held >= 0:
            self.chosen.add(vertex, choice.held, choice.held_length)
            choice.kept, choice.kept_length, choice.held = choice.held, choice.held_length, -1
        return 0
