"""The query of `scales`: the selector names two scales, and at each the additive oracle of one cluster answers.

No stored index is trusted: a function that follows one returns DAMAGED if it points outside its array.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, ilogb
from libc.stdint cimport int32_t, int64_t, uint32_t

from ..kernel cimport Kernel
from ..words cimport prefetch

cdef enum:
    BLOCK = 128  # pairs
    SCALES = 2  # With d <= estimate <= 2d, the scale of d is the estimate's or the one below.
    ABSENT = -1
    DAMAGED = -2

cdef packed struct Node:
    uint32_t start, stop, first_copy, copies

cdef packed struct Copy:
    uint32_t cluster, vertex

cdef struct Picks:  # a block's questions for the additive oracle
    int32_t sources[SCALES * BLOCK]
    int32_t targets[SCALES * BLOCK]
    uint32_t clusters[SCALES * BLOCK]
    int64_t count


@cython.final
cdef class ScaleKernel(Kernel):
    cdef const uint32_t[::1] position, first_node, stored_as
    cdef const Node[::1] nodes
    cdef const Copy[::1] copies
    cdef const double[::1] lifts
    cdef int64_t first_exponent
    cdef double margin
    cdef uint32_t exact_clusters
    cdef Kernel selector, additive, exact

    def __init__(
        self, arrays, int32_t first_exponent, double margin, Kernel selector, Kernel additive, Kernel exact,
        uint32_t exact_clusters,
    ):
        self.position, self.first_node, self.lifts = arrays["position"], arrays["first_node"], arrays["lifts"]
        self.nodes, self.copies, self.stored_as = arrays["nodes"], arrays["copies"], arrays["stored_as"]
        self.exact, self.exact_clusters = exact, exact_clusters if exact is not None else 0
        self.first_exponent, self.margin, self.selector, self.additive = first_exponent, margin, selector, additive

    cdef bint run(self, const int32_t* sources, const int32_t* targets, double* out, int64_t count) noexcept nogil:
        cdef int64_t done = 0
        while done < count:
            if not self.run_block(sources + done, targets + done, out + done, min(count - done, <int64_t>BLOCK), NULL):
                return False
            done += BLOCK
        return True

    def winners(self, const int32_t[::1] sources, const int32_t[::1] targets):
        """(pairs, 3) the cluster whose answer each pair gets, and the two copies there; zeros if it asks none."""
        cdef int64_t[:, ::1] found = np.zeros((sources.shape[0], 3), np.int64)
        cdef double out = 0
        cdef int64_t i
        for i in range(sources.shape[0]):
            if not self.run_block(&sources[i], &targets[i], &out, 1, &found[i, 0]):
                raise ValueError("a stored index is out of range")
        return np.asarray(found)

    cdef bint run_block(
        self, const int32_t* sources, const int32_t* targets, double* out, int count, int64_t* winner
    ) noexcept nogil:
        cdef Picks picks
        cdef int64_t first_pick[BLOCK + 1]
        cdef double found[SCALES * BLOCK]
        cdef int64_t i, at
        for i in range(count):
            prefetch(&self.position[0] + sources[i])
            prefetch(&self.position[0] + targets[i])
        if not self.selector.run(sources, targets, out, count):
            return False
        for at in range(2):
            for i in range(count):
                self.anticipate(sources[i], out[i], at)
                self.anticipate(targets[i], out[i], at)
        first_pick[0] = picks.count = 0
        for i in range(count):
            if self.pick(sources[i], targets[i], out[i], &picks) == DAMAGED:
                return False
            first_pick[i + 1] = picks.count
        if not (self.ask(self.additive, False, &picks, found) and self.ask(self.exact, True, &picks, found)):
            return False
        for i in range(count):
            out[i] = INFINITY if out[i] else 0
            for at in range(first_pick[i], first_pick[i + 1]):
                if found[at] + self.lifts[picks.clusters[at]] < out[i]:
                    out[i] = found[at] + self.lifts[picks.clusters[at]]
                    if winner:
                        winner[0], winner[1], winner[2] = picks.clusters[at], picks.sources[at], picks.targets[at]
        return True

    cdef inline void anticipate(self, uint32_t vertex, double estimate, bint copies) noexcept nogil:
        """Prefetch the node that a vertex has if nothing is contracted; or, once that has come, its copies."""
        cdef int64_t top, scale, node
        if vertex >= self.position.shape[0] or not 0 < estimate < INFINITY:
            return
        top = ilogb(estimate) - self.first_exponent
        for scale in range(max(top + 1 - SCALES, 0), min(top + 1, self.stored_as.shape[0])):
            if self.stored_as[scale] < self.first_node.shape[0]:
                node = <int64_t>self.first_node[self.stored_as[scale]] + self.position[vertex]
                if node < self.nodes.shape[0] and copies:
                    prefetch(&self.copies[0] + self.nodes[node].first_copy)
                elif node < self.nodes.shape[0]:
                    prefetch(&self.nodes[node])

    cdef bint ask(self, Kernel oracle, bint of_base, const Picks* picks, double* found) noexcept nogil:
        """Answer the questions for the base, or the others."""
        cdef Picks own
        cdef double answers[SCALES * BLOCK]
        cdef int64_t at
        own.count = 0
        for at in range(picks.count):
            if (0 < picks.clusters[at] <= self.exact_clusters) == of_base:
                own.sources[own.count], own.targets[own.count] = picks.sources[at], picks.targets[at]
                own.clusters[own.count] = at
                own.count += 1
        if own.count and not oracle.run(own.sources, own.targets, answers, own.count):
            return False
        for at in range(own.count):
            found[own.clusters[at]] = answers[at]
        return True

    cdef int pick(self, uint32_t u, uint32_t v, double estimate, Picks* picks) noexcept nogil:
        """Add the pair's questions. They go to the homes of the lower vertex, so both directions answer alike."""
        if max(u, v) >= self.position.shape[0]:
            return DAMAGED
        if not 0 < estimate < INFINITY:
            return 0
        cdef int64_t top = ilogb(estimate * (1 + self.margin)) - self.first_exponent, first = picks.count, a, b
        cdef int64_t scale, stored = -1
        for scale in range(max(top + 1 - SCALES, 0), min(top + 1, self.stored_as.shape[0])):
            if stored == self.stored_as[scale]:
                continue
            stored = self.stored_as[scale]
            if stored + 1 >= self.first_node.shape[0]:
                return DAMAGED
            a, b = self.node_of(min(u, v), stored), self.node_of(max(u, v), stored)
            if a == DAMAGED or b == DAMAGED:
                return DAMAGED
            if a != ABSENT and b != ABSENT and self.ask_home(&self.nodes[a], &self.nodes[b], first, picks) == DAMAGED:
                return DAMAGED
        return 0

    cdef inline int64_t node_of(self, uint32_t vertex, int64_t scale) noexcept nogil:
        cdef int64_t first = self.first_node[scale], stop = self.first_node[scale + 1], at = self.position[vertex]
        if stop > self.nodes.shape[0] or at >= self.position.shape[0]:
            return DAMAGED
        # Every node holds a vertex, which leaves one candidate where nothing is contracted or left out.
        cdef int64_t low = max(first, stop - (self.position.shape[0] - at)), high = min(stop - 1, first + at), middle
        if low > high:
            return ABSENT
        while low < high:
            middle = (low + high + 1) >> 1
            if self.nodes[middle].start <= at:
                low = middle
            else:
                high = middle - 1
        return low if self.nodes[low].start <= at < self.nodes[low].stop else ABSENT

    cdef inline int ask_home(self, const Node* a, const Node* b, int64_t first_pick, Picks* picks) noexcept nogil:
        """Add a question if the home of `a`, which has its first copy, holds `b` and has not just been asked."""
        cdef int64_t at, stop = <int64_t>b.first_copy + b.copies
        if a.first_copy >= self.copies.shape[0] or stop > self.copies.shape[0]:
            return DAMAGED
        cdef Copy home = self.copies[a.first_copy]
        if home.cluster >= self.lifts.shape[0]:
            return DAMAGED
        if picks.count > first_pick and picks.clusters[picks.count - 1] == home.cluster:
            return 0
        for at in range(b.first_copy, stop):
            if self.copies[at].cluster == home.cluster:
                picks.sources[picks.count], picks.targets[picks.count] = home.vertex, self.copies[at].vertex
                picks.clusters[picks.count] = home.cluster
                picks.count += 1
                break
        return 0
