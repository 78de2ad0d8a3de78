"""Sparse covers of planar graphs, after Busch, LaFortune and Tirthapura. Lengths are in units of the balls' radius.

1. The distance from a root cuts the graph into *bands*. A *zone* is a band with a margin of 1 on either side, so it
   holds the balls of its band. A vertex is in at most two zones.
2. In a zone the shortest-path forest falls into trees. All of them touch the connected part nearer the root, so with
   each tree shrunk to a point the zone is outerplanar. It is removed in *layers*: each is the trees that come within
   STEP of the one before. A layer serves the band's vertices within 1 of it that no earlier layer serves, whose balls
   therefore avoid the earlier layers. A vertex is within 2 of its own layer and the one before, and of no other.
3. In a connected piece of what is within 2 of a layer, outerplanarity makes one shortest path meet every tree that
   touches the layer before. So the piece's vertices to be served are within _SPREAD of that path. A cluster is the
   balls of those within _SPAN of a centre, with their paths to it. Centres are more than _SPAN apart, and so at most
   six of their clusters hold any one vertex.
"""

from dataclasses import dataclass

import numpy as np

from ...graph import Graph
from ...support.arrays import IndexArray, OffsetArray, offsets_of, ranges
from ._cover import Carver
from .forest import shortest_path_forest

# Wider bands and longer steps give less overlap and wider clusters. The proof needs 3 and 2 at least.
BAND, STEP = 10, 8
WHOLE = 16  # A component that is no farther than this from its root is one cluster.
_SPREAD = 1 + STEP + 4 * (BAND + 2)  # to the layer, across a tree, one step back, and across another tree
_SPAN = 4 * _SPREAD

MAX_OVERLAP = 2 * 2 * 6  # the paper's s: zones, layers and centres
MAX_DIAMETER = 2 * (_SPAN + 1)  # the paper's beta


@dataclass(frozen=True)
class SparseCover:
    """Clusters of a graph's vertices. Each is the home of some vertex."""

    first_member: OffsetArray  # (clusters + 1,) slices of `members`
    members: IndexArray  # vertices, ascending within a cluster
    home: IndexArray  # (n,) a cluster that holds the vertex's ball

    def cluster_of_members(self) -> OffsetArray:
        return np.repeat(np.arange(len(self.first_member) - 1), np.diff(self.first_member))

    def disjoint_union(self, graph: Graph) -> Graph:
        """The subgraphs that the clusters induce, side by side. Vertex i is a copy of `members[i]`."""
        cluster, degree = self.cluster_of_members(), np.diff(graph.first_out)[self.members]
        tail, arcs = np.repeat(np.arange(len(degree)), degree), ranges(graph.first_out[self.members], degree)
        keys, wanted = cluster << 32 | self.members, cluster[tail] << 32 | graph.head[arcs]
        head = np.searchsorted(keys, wanted).astype(np.int32)
        inside = keys.take(head, mode="clip") == wanted
        first_out = offsets_of(np.bincount(tail[inside], minlength=len(degree)))
        return Graph(first_out, head[inside], graph.weight[arcs[inside]])


def sparse_cover(graph: Graph, radius: float) -> SparseCover:
    """Cover every ball of a `radius` above 0, in O(n log n).

    No cluster's own diameter exceeds MAX_DIAMETER * radius. If the graph is planar, no vertex is in more than
    MAX_OVERLAP clusters.
    """
    tail, head, weight = graph.edges()
    light = weight <= radius
    graph = Graph.from_edges(graph.vertex_count, tail[light], head[light], weight[light])
    forest = shortest_path_forest(graph)
    depth = forest.distance / radius
    depth[~np.isin(forest.component, forest.component[depth > WHOLE])] = 0
    band = (depth // BAND).astype(np.int32)
    order = np.argsort(depth, kind="stable").astype(np.int32)
    floors = BAND * np.arange(band.max() + 1)
    starts, stops = np.searchsorted(depth[order], floors - 1), np.searchsorted(depth[order], floors + BAND + 1, "right")

    carver = Carver(graph, forest.parent, band, radius, STEP * radius, _SPAN * radius)
    for number, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        carver.carve(order[start:stop], number)
    clusters = carver.clusters
    return SparseCover(offsets_of(np.array([*map(len, clusters)])), np.concatenate(clusters), np.asarray(carver.home))
