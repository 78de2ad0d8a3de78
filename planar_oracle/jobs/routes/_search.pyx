"""A* with the oracle's answers as its estimates. docs/routes.md proves that its routes keep the promise."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from ...support.heap cimport Entry, Heap, pop, push
from ...methods.kernel cimport Kernel

cdef enum:
    BATCH = 32  # neighbours that the oracle is asked about together
    PATIENCE = 8  # how often a guided search may expand a visited vertex, on average

cdef enum Outcome:
    FOUND, GAVE_UP, DAMAGED

# Of routes that tie, follow the one that has come furthest: a unit grid would otherwise be flooded.
cdef double TIE_BREAK = 1 + 2.0 ** -34

cdef struct Label:
    double reached  # the length of the best walk so far from the source
    double estimate  # of the distance to the target
    int64_t arc  # the last of that walk
    int32_t parent
    int32_t visited

LABEL = np.dtype([("reached", "f8"), ("estimate", "f8"), ("arc", "i8"), ("parent", "i4"), ("visited", "i4")])


cdef class Search:
    """Scratch space for one search at a time. A search touches only the pages of the vertices that it visits."""

    cdef Kernel oracle
    cdef const int64_t[::1] first_out
    cdef const int32_t[::1] head
    cdef const double[::1] weight
    cdef Label[::1] labels
    cdef int32_t[::1] visited
    cdef readonly int64_t visited_count
    cdef unsigned char[::1] heap_bytes

    def __init__(self, graph, Kernel oracle not None):
        self.oracle = oracle
        self.first_out, self.head, self.weight = graph.first_out, graph.head, graph.weight
        self.labels = np.zeros(graph.vertex_count, LABEL)
        self.visited = np.empty(graph.vertex_count, np.int32)
        self.heap_bytes = np.empty((len(graph.head) + 1) * sizeof(Entry), np.uint8)

    def arcs(self, int32_t source, int32_t target):
        """The arcs of a route between vertices that the oracle says are joined. Raises ValueError if it is damaged."""
        cdef Outcome outcome
        if not (0 <= source < self.labels.shape[0] and 0 <= target < self.labels.shape[0]):
            raise ValueError("a vertex is out of range")
        with nogil:
            outcome = self.search(source, target, True)
            if outcome == GAVE_UP:
                outcome = self.search(source, target, False)
        if outcome != FOUND:
            raise ValueError("its distances do not fit its graph")
        # Parents form a tree, even over weights of zero, since one changes only for a strictly shorter walk.
        backwards = []
        while target != source:
            backwards.append(self.labels[target].arc)
            target = self.labels[target].parent
        return np.array(backwards[::-1], np.int64)

    cdef Outcome search(self, int32_t source, int32_t target, bint guided) noexcept nogil:
        """Unguided, this is Dijkstra's algorithm, which expands no vertex twice and so never gives up."""
        cdef Heap heap = Heap(<Entry*>&self.heap_bytes[0], 0)
        cdef Entry entry
        cdef Label* label
        cdef int64_t i, expansions = 0
        for i in range(self.visited_count):
            self.labels[self.visited[i]].visited = False
        self.visited_count = 0
        self.visit(source).reached = 0
        push(&heap, 0, source)
        while heap.size:
            entry = pop(&heap)
            if entry.vertex == target:
                return FOUND
            label = &self.labels[entry.vertex]
            if entry.key > label.reached + label.estimate:
                continue
            # Estimates that disagree make A* expand vertices again, at worst exponentially often.
            expansions += 1
            if guided and expansions > PATIENCE * self.visited_count:
                return GAVE_UP
            if not self.visit_neighbours(entry.vertex, target, guided):
                return DAMAGED
            if not self.relax(entry.vertex, &heap):
                return GAVE_UP
        return DAMAGED

    cdef Label* visit(self, int32_t vertex) noexcept nogil:
        self.labels[vertex] = Label(INFINITY, 0, -1, -1, True)
        self.visited[self.visited_count] = vertex
        self.visited_count += 1
        return &self.labels[vertex]

    cdef bint visit_neighbours(self, int32_t vertex, int32_t target, bint guided) noexcept nogil:
        """Give each new neighbour its label. False if the oracle's answers cannot be right."""
        cdef int32_t[BATCH] fresh, targets
        cdef double[BATCH] answers
        cdef int64_t i, count, arc = self.first_out[vertex], end = self.first_out[vertex + 1]
        while arc < end:
            count = 0
            while arc < end and count < BATCH:
                if not self.labels[self.head[arc]].visited and self.weight[arc] < INFINITY:
                    self.visit(self.head[arc])
                    if guided and self.head[arc] != target and self.worth_asking(self.head[arc], vertex):
                        fresh[count], targets[count] = self.head[arc], target
                        count += 1
                arc += 1
            if count and not self.oracle.run(fresh, targets, answers, count):
                return False
            for i in range(count):
                if not answers[i] >= 0:
                    return False
                self.labels[fresh[i]].estimate = answers[i] * TIE_BREAK
        return True

    cdef bint worth_asking(self, int32_t vertex, int32_t parent) noexcept nogil:
        """An estimate of 0 is always safe, and costs less than a query at a dead end or at every other bend."""
        cdef int64_t degree = self.first_out[vertex + 1] - self.first_out[vertex]
        return degree > 2 or (degree == 2 and self.labels[parent].estimate == 0)

    cdef bint relax(self, int32_t vertex, Heap* heap) noexcept nogil:
        """Queue the neighbours to which `vertex` gives a shorter walk. False if the heap is full."""
        cdef Label* label
        cdef double reached
        cdef int64_t arc
        for arc in range(self.first_out[vertex], self.first_out[vertex + 1]):
            label = &self.labels[self.head[arc]]
            reached = self.labels[vertex].reached + self.weight[arc]
            if reached < label.reached and reached + label.estimate < INFINITY:
                if heap.size > self.head.shape[0]:
                    return False
                label.reached, label.arc, label.parent = reached, arc, vertex
                push(heap, reached + label.estimate, self.head[arc])
        return True
