"""A tree of boxes over straight segments in space. A point is a segment of no length."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, M_PI, cos, sin, sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memmove

cdef enum:
    LEAF = 12  # segments
    DEEP = 60  # Below this depth a run is simply halved, which bounds the stacks.
    STACK = DEEP + 40

cdef struct Item:
    float middle[3]  # within the unit cube
    int32_t segment

cdef struct Box:
    double low[3]
    double high[3]

cdef struct Node:
    Box box
    int32_t start, stop  # its run of items
    int32_t second  # child; 0 for a leaf. The first child is the next node.

cdef struct Foot:
    double squared, share


cdef inline double squared_to_box(const Box* box, const double* point) noexcept nogil:
    cdef double total = 0, gap
    for axis in range(3):
        gap = point[axis] - min(max(point[axis], box.low[axis]), box.high[axis])
        total += gap * gap
    return total


cdef inline Foot foot(const double* a, const double* b, const double* point) noexcept nogil:
    """The place from a to b that is nearest to the point."""
    cdef double along = 0, length = 0, total = 0, share = 0, gap
    if a != b:
        for axis in range(3):
            along += (point[axis] - a[axis]) * (b[axis] - a[axis])
            length += (b[axis] - a[axis]) * (b[axis] - a[axis])
        if along >= length > 0:
            a, share = b, 1
        elif along > 0:
            share = along / length
    for axis in range(3):
        gap = a[axis] + share * (b[axis] - a[axis]) - point[axis]
        total += gap * gap
    return Foot(total, share)


@cython.final
cdef class BoxTree:
    """Segment i runs from space[tail[i]] to space[head[i]]. There is at least one. Threads may share the tree.

    A `flat` tree is one leaf: it takes no time to make, and a search looks at every segment.
    """

    cdef const double[:, ::1] space
    cdef double[::1] node_room
    cdef Node* nodes
    cdef int32_t[:, ::1] ends  # by item: the tail, the head and the segment
    cdef int32_t node_count

    def __init__(self, const double[:, ::1] space, const int32_t[::1] tail, const int32_t[::1] head, bint flat=False):
        cdef int32_t count = tail.shape[0], i, axis
        cdef float[:, ::1] room = np.empty((count, 4), np.float32)
        cdef Item* items = <Item*>&room[0, 0]
        cdef Box whole
        cdef double scale
        cdef const double* a
        cdef const double* b
        self.space = space
        self.ends = np.column_stack([tail, head, np.arange(count, dtype=np.int32)])
        self.node_room = np.empty(2 * sizeof(Node) // 8 * count)  # The pages that stay unused are never touched.
        self.nodes = <Node*>&self.node_room[0]
        if flat:
            self.nodes.start, self.nodes.stop, self.nodes.second = 0, count, 0
            self.nodes.box.low, self.nodes.box.high = [-INFINITY] * 3, [INFINITY] * 3
            return
        with nogil:
            empty(&whole)
            for i in range(count):
                enclose(&whole, &space[tail[i], 0])
                enclose(&whole, &space[head[i], 0])
            scale = 0.5 / max(1e-300, whole.high[widest(&whole)] - whole.low[widest(&whole)])
            for i in range(count):
                items[i].segment = i
                a, b = &space[tail[i], 0], &space[head[i], 0]
                for axis in range(3):
                    items[i].middle[axis] = (a[axis] + b[axis] - 2 * whole.low[axis]) * scale
            self.grow(items, 0, count, bounds(items, count), 0, &tail[0], &head[0])

    cdef void grow(
        self, Item* items, int32_t start, int32_t stop, Box cell, int depth, const int32_t* tail, const int32_t* head
    ) noexcept nogil:
        cdef Node* node = &self.nodes[self.node_count]
        cdef int32_t i, _attempt, split = start, axis = 0
        cdef float middle = 0
        cdef Box first
        self.node_count += 1
        node.start, node.stop, node.second = start, stop, 0
        if stop - start <= LEAF:
            empty(&node.box)
            for i in range(start, stop):
                self.ends[i, 0], self.ends[i, 1] = tail[items[i].segment], head[items[i].segment]
                self.ends[i, 2] = items[i].segment
                enclose(&node.box, &self.space[self.ends[i, 0], 0])
                enclose(&node.box, &self.space[self.ends[i, 1], 0])
            return
        for _attempt in range(2 * (depth < DEEP)):
            axis = widest(&cell)
            middle = (cell.low[axis] + cell.high[axis]) / 2
            split = start + partition(items + start, stop - start, axis, middle)
            if start < split < stop:
                break
            cell = bounds(items + start, stop - start)
        first = cell
        if start < split < stop:
            first.high[axis] = cell.low[axis] = middle
        else:
            split = (start + stop) // 2
        self.grow(items, start, split, first, depth + 1, tail, head)
        node.second = self.node_count
        self.grow(items, split, stop, cell, depth + 1, tail, head)
        node.box = node[1].box
        enclose(&node.box, self.nodes[node.second].box.low)
        enclose(&node.box, self.nodes[node.second].box.high)

    def nearest(self, const double[:, ::1] points):
        """For each point: the nearest segment, of equals the first; the share along it; and the distance."""
        cdef int32_t count = points.shape[0], i
        cdef int32_t[::1] segment = np.empty(count, np.int32)
        cdef double[::1] share = np.empty(count), distance = np.empty(count)
        cdef Foot best
        with nogil:
            for i in range(count):
                segment[i] = self.search(&points[i, 0], &best)
                share[i], distance[i] = best.share, sqrt(best.squared)
        return np.asarray(segment), np.asarray(share), np.asarray(distance)

    cdef inline int32_t search(self, const double* point, Foot* found) noexcept nogil:
        cdef int32_t waiting[STACK]
        cdef double bound[STACK]
        cdef int32_t depth = 1, at, i, chosen = 0
        cdef double first, second
        cdef const Node* nodes = self.nodes
        cdef const int32_t* ends
        cdef Foot best = Foot(INFINITY, 0), own
        waiting[0], bound[0] = 0, 0
        while depth:
            depth -= 1
            at, first = waiting[depth], bound[depth]
            while first <= best.squared and nodes[at].second:
                first = squared_to_box(&nodes[at + 1].box, point)
                second = squared_to_box(&nodes[nodes[at].second].box, point)
                waiting[depth], bound[depth] = nodes[at].second if first <= second else at + 1, max(first, second)
                at, first = at + 1 + nodes[at].second - waiting[depth], min(first, second)
                depth += 1
            if first <= best.squared:
                for i in range(nodes[at].start, nodes[at].stop):
                    ends = &self.ends[i, 0]
                    own = foot(&self.space[ends[0], 0], &self.space[ends[1], 0], point)
                    if own.squared < best.squared or (own.squared == best.squared and ends[2] < chosen):
                        best, chosen = own, ends[2]
        found[0] = best
        return chosen

    def within(self, const double[:, ::1] points, double radius, int64_t most):
        """A row of point, segment, share and distance for each pair within the radius; None if over `most`."""
        cdef double[:, ::1] pairs = np.empty((most + 2, 4))
        cdef int32_t waiting[STACK]
        cdef int32_t depth, i, point
        cdef int64_t count = 0
        cdef const Node* node
        cdef Foot own
        with nogil:
            for point in range(points.shape[0]):
                waiting[0], depth = 0, 1
                while depth and count <= most:
                    depth -= 1
                    node = &self.nodes[waiting[depth]]
                    if squared_to_box(&node.box, &points[point, 0]) > radius * radius:
                        continue
                    if node.second:
                        waiting[depth + 1] = node.second
                        waiting[depth] += 1
                        depth += 2
                        continue
                    for i in range(node.start, node.stop):
                        own = foot(&self.space[self.ends[i, 0], 0], &self.space[self.ends[i, 1], 0], &points[point, 0])
                        if own.squared <= radius * radius and count <= most:
                            pairs[count, 0], pairs[count, 1] = point, self.ends[i, 2]
                            pairs[count, 2], pairs[count, 3] = own.share, sqrt(own.squared)
                            count += 1
        return np.asarray(pairs[:count]) if count <= most else None


def on_globe(const double[:, :] degrees, double lon, double lat, double radius):
    """In space, with the globe turned so that (lon, lat) is on top: a map round it lies flat, and boxes fit it."""
    cdef double[:, ::1] space = np.empty((degrees.shape[0], 3))
    cdef double sine = sin(lat * M_PI / 180), cosine = cos(lat * M_PI / 180), east, north, up, level, across, fall
    cdef int64_t i
    with nogil:
        for i in range(degrees.shape[0]):
            east, north = (degrees[i, 0] - lon) * (M_PI / 180), (degrees[i, 1] - lat) * (M_PI / 180)
            up, level = radius * sin(north), radius * cos(north)
            across = cosine * level - sine * up
            fall = across * (1 - cos(east))
            space[i, 0], space[i, 1], space[i, 2] = across * sin(east), up + sine * fall, level - cosine * fall
    return np.asarray(space)


cdef inline void empty(Box* box) noexcept nogil:
    for axis in range(3):
        box.low[axis], box.high[axis] = INFINITY, -INFINITY


cdef inline void enclose(Box* box, const double* point) noexcept nogil:
    for axis in range(3):
        box.low[axis], box.high[axis] = min(box.low[axis], point[axis]), max(box.high[axis], point[axis])


cdef inline int widest(const Box* box) noexcept nogil:
    cdef int axis = box.high[1] - box.low[1] > box.high[0] - box.low[0]
    return 2 if box.high[2] - box.low[2] > box.high[axis] - box.low[axis] else axis


cdef Box bounds(const Item* items, int32_t count) noexcept nogil:
    cdef Box box
    cdef double[3] point
    cdef int32_t i
    empty(&box)
    for i in range(count):
        point[0], point[1], point[2] = items[i].middle[0], items[i].middle[1], items[i].middle[2]
        enclose(&box, point)
    return box


cdef inline int32_t partition(Item* items, int32_t count, int axis, float middle) noexcept nogil:
    """Put the items below the middle first, and count them. Always swapping spares an unpredictable branch."""
    cdef Item* below = items
    cdef Item* item = items
    cdef Item moved
    cdef bint is_below
    while item < items + count:
        is_below = item.middle[axis] < middle
        memcpy(&moved, item, sizeof(Item))
        memmove(item, below, sizeof(Item))
        memcpy(below, &moved, sizeof(Item))
        below += is_below
        item += 1
    return below - items
