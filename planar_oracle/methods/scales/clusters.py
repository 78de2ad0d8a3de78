"""The clusters of all scales as one graph, and the arrays that lead a query into it."""

from itertools import pairwise

import numpy as np

from ...graph import Graph
from ...support.arrays import FloatArray, IndexArray, NamedArrays, OffsetArray, offsets_of
from ..planar.cover import SparseCover, sparse_cover
from .contraction import Scale
from .layout import COPY, NODE


class Clusters:
    """Takes the scales from the finest up. A cluster that comes again keeps its first oracle, the more exact one.

    Cluster 0 is a lone vertex that no node leads to, so that there is a graph even if no scale is needed.
    """

    def __init__(self, eps: float) -> None:
        self.vertex_count = 1
        self._eps = eps
        self._known: dict[tuple[bytes, int], int] = {}  # by its nodes and the number of its arcs
        self._first_vertex, self._lift, self._error = [0], [0.0], [1.0]  # by cluster
        self._edges = [(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))]
        self._nodes, self._copies = [np.zeros(0, NODE)], [np.zeros(0, COPY)]  # by scale, after an empty one

    def add(self, scale: Scale | None) -> None:
        """Cover the next scale."""
        if scale is None:
            self._nodes.append(np.zeros(0, NODE))
            return
        cover = sparse_cover(scale.graph, scale.longest)
        union, first_new = cover.disjoint_union(scale.graph), self.vertex_count
        local = cover.cluster_of_members()
        number, first_vertex = self._register(scale, cover, union)
        copies = np.empty(len(local), COPY)
        copies["cluster"] = number[local]
        copies["vertex"] = vertex = np.arange(len(local)) + (first_vertex - cover.first_member[:-1])[local]
        tail, head, weight = union.edges()
        new = vertex[tail] >= first_new
        self._edges.append((vertex[tail[new]], vertex[head[new]], weight[new]))

        nodes = np.empty(len(cover.home), NODE)
        nodes["start"], nodes["stop"], nodes["copies"] = scale.start, scale.stop, np.bincount(cover.members)
        nodes["first_copy"] = offsets_of(nodes["copies"])[:-1] + sum(map(len, self._copies))
        self._nodes.append(nodes)
        self._copies.append(copies[np.lexsort((local != cover.home[cover.members], cover.members))])

    def _register(self, scale: Scale, cover: SparseCover, union: Graph) -> tuple[OffsetArray, OffsetArray]:
        """The number and the first vertex of each cluster of the cover."""
        runs = (scale.start << 32 | scale.stop)[cover.members]
        # The edges among given nodes only grow with the scale, so their count tells them apart.
        arc_counts = np.diff(union.first_out[cover.first_member]).tolist()
        lifts = np.add.reduceat(scale.hidden[cover.members], cover.first_member[:-1]).tolist()
        numbers = []
        for (start, stop), arcs, lift in zip(pairwise(cover.first_member.tolist()), arc_counts, lifts, strict=True):
            numbers.append(self._known.setdefault((runs[start:stop].tobytes(), arcs), len(self._lift)))
            if numbers[-1] == len(self._lift):
                self._first_vertex.append(self.vertex_count)
                self._lift.append(lift)
                self._error.append(self._eps * scale.shortest - lift)
                self.vertex_count += stop - start
        return np.array(numbers), np.array([self._first_vertex[number] for number in numbers])

    def graph(self) -> Graph:
        """The distinct clusters side by side. Each is one component."""
        tail, head, weight = map(np.concatenate, zip(*self._edges, strict=True))
        return Graph.from_edges(self.vertex_count, tail, head, weight)

    def errors(self, roots: IndexArray) -> FloatArray:
        """The additive error allowed in the cluster of each of these vertices of `graph()`."""
        return np.array(self._error)[np.searchsorted(self._first_vertex, roots, "right") - 1]

    def arrays(self) -> NamedArrays:
        sizes = np.array([len(nodes) for nodes in self._nodes[1:]])
        return {
            "scales/first_node": offsets_of(sizes).astype(np.uint32),
            "scales/nodes": np.concatenate(self._nodes),
            "scales/copies": np.concatenate(self._copies),
            "scales/lifts": np.array(self._lift),
        }
