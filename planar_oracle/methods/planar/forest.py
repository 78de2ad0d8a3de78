"""A shortest-path tree for each component."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from ...graph import Graph
from ...support.arrays import AnyArray, FloatArray, IndexArray
from ..ancestors import depths


@dataclass(frozen=True)
class ShortestPathForest:
    """Each root lies near the centre of its component, which keeps the separators short."""

    component: IndexArray  # (n,)
    root: IndexArray  # (components,)
    diameter: FloatArray  # (components,) a lower bound, and at least half the truth
    parent: IndexArray  # (n,) -1 for a root
    distance: FloatArray  # (n,) from the root
    hops: IndexArray  # (n,) edges from the root

    def meet(self, a: IndexArray, b: IndexArray) -> IndexArray:
        """The lowest common ancestor of each pair of vertices of one component."""
        jumps = [np.where(self.parent < 0, np.arange(len(self.parent), dtype=np.int32), self.parent)]
        for _ in range(1, int(self.hops.max()).bit_length()):
            jumps.append(jumps[-1][jumps[-1]])
        deeper = self.hops[a] > self.hops[b]
        low, high = np.where(deeper, a, b), np.where(deeper, b, a)
        gap = self.hops[low] - self.hops[high]
        for bit, jump in enumerate(jumps):
            low = np.where(gap >> bit & 1, jump[low], low)
        for jump in reversed(jumps):
            next_low, next_high = jump[low], jump[high]
            apart = next_low != next_high
            low, high = np.where(apart, next_low, low), np.where(apart, next_high, high)
        return np.where(low == high, low, jumps[0][low])


def shortest_path_forest(graph: Graph) -> ShortestPathForest:
    """Four searches: two find far-apart vertices, and the last starts midway between them."""
    matrix = graph.to_scipy()
    count, component = connected_components(matrix, connection="strong")

    def largest(values: AnyArray) -> IndexArray:
        """The first vertex of each component at which `values` is largest."""
        most = np.full(count, -np.inf)
        np.maximum.at(most, component, values)
        reaching = np.flatnonzero(values == most[component])
        return reaching[np.unique(component[reaching], return_index=True)[1]].astype(np.int32)

    def distances(sources: IndexArray) -> FloatArray:
        return np.asarray(dijkstra(matrix, indices=sources, min_only=True))

    from_one_end = distances(largest(distances(largest(np.zeros(graph.vertex_count)))))
    from_other_end = distances(largest(from_one_end))
    root = largest(-np.maximum(from_one_end, from_other_end))
    distance, parent, _ = dijkstra(matrix, indices=root, min_only=True, return_predecessors=True)
    parent = np.maximum(parent, -1)
    diameter = from_other_end[largest(from_other_end)]
    return ShortestPathForest(component, root, diameter, parent, distance, depths(parent))
