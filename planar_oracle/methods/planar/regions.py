"""The paper's recursive decomposition by shortest-path separators.

The edges outside a spanning tree join the triangles into a tree of their own, of degree at most three. Cutting one of
them parts the triangles along its fundamental cycle. So a region is a subtree of triangles, and its holes are the cuts
that bound it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...graph import Graph
from ...support.arrays import IndexArray, offsets_of
from ._regions import Splitter
from .embedding import embed
from .forest import ShortestPathForest, shortest_path_forest
from .triangulation import Triangulation, triangulate

MAX_HOLES = 5
MIN_LEAF_SIZE = 3  # One triangle may have all its corners marked.


@dataclass(frozen=True)
class RegionTree:
    """Regions in preorder. Region 0 is the whole graph, and its children are the components, in order.

    Every other region is a leaf or has two children, which its separator parts. The separator is the cycle from
    `apex` down the forest to both `ends`. No path leads from the triangles of one child to those of the other without
    touching it, even through the rest of the graph. Each vertex is *marked* in one leaf, which has it as a corner,
    and in that leaf's ancestors.
    """

    forest: ShortestPathForest
    triangulation: Triangulation
    parent: IndexArray  # (regions,) -1 for region 0
    marked: IndexArray  # (n,) vertices; those of a region are one run
    marked_run: IndexArray  # (regions, 2) start and stop in `marked`
    triangles: IndexArray  # those of a region are one run
    triangle_run: IndexArray  # (regions, 2) start and stop in `triangles`
    holes: IndexArray  # (regions, MAX_HOLES) the ancestors whose separators bound it, the parent last; then -1
    ends: IndexArray  # (regions, 2) vertices; -1 without a separator
    apex: IndexArray  # (regions,) a vertex; -1 without a separator

    @property
    def is_leaf(self) -> NDArray[np.bool_]:
        return (self.apex < 0) & (self.parent >= 0)

    @property
    def marked_count(self) -> IndexArray:
        return self.marked_run[:, 1] - self.marked_run[:, 0]

    @cached_property
    def rank(self) -> IndexArray:
        """(n,) the place of each vertex in `marked`."""
        return np.argsort(self.marked).astype(np.int32)

    @cached_property
    def last_child(self) -> IndexArray:
        """(regions,) for a leaf, itself. The first child is the next region."""
        regions = np.arange(len(self.parent), dtype=np.int32)
        last = regions.copy()
        np.maximum.at(last, self.parent[1:], regions[1:])
        return last

    def leaf_of_vertices(self) -> IndexArray:
        """(n,) the leaf in which each vertex is marked."""
        leaves = np.flatnonzero(self.is_leaf)
        leaf = np.empty_like(self.marked)
        leaf[self.marked] = np.repeat(leaves, self.marked_count[leaves])
        return leaf


def decompose(graph: Graph, leaf_size: int) -> RegionTree:
    """Split until no region has more than `leaf_size` marked vertices, in O(n log n). Raises NotPlanarError.

    A region with five holes is split so as to share them out, and any other so as to share out its marked vertices.
    Among the cuts that leave each side a third, the one with the shortest cycle is taken.
    """
    mesh, forest = triangulate(embed(graph)), shortest_path_forest(graph)
    a, b = mesh.corner, mesh.next_corner
    in_forest = ~mesh.added & ((forest.parent[a] == b) | (forest.parent[b] == a))
    once = np.flatnonzero(~in_forest & (np.arange(len(a)) < mesh.across))
    apex = np.zeros(len(a), np.int32)
    apex[once] = apex[mesh.across[once]] = forest.meet(a[once], b[once])
    cycle_length = forest.distance[a] + forest.distance[b] - 2 * forest.distance[apex]

    home = np.full(graph.vertex_count, -1, np.int32)  # the triangle in which each vertex is marked
    corners, first_side = np.unique(a, return_index=True)
    home[corners] = first_side // 3
    marks = np.bincount(home[corners], minlength=len(a) // 3).astype(np.int32)

    component = forest.component[a[::3]]
    triangles = np.argsort(component, kind="stable").astype(np.int32)
    splitter = Splitter(np.where(in_forest, -1, mesh.across), cycle_length, marks, triangles)
    parent, triangle_run, marked_run, cut, holes = splitter.split_all(
        offsets_of(np.bincount(component, minlength=len(forest.root))),
        offsets_of(np.bincount(forest.component)),
        max(leaf_size, MIN_LEAF_SIZE),
    )
    rank = np.zeros(len(triangles) + 1, np.int32)  # The spare entry serves the vertices of no triangle.
    rank[triangles] = np.arange(len(triangles))
    marked = np.lexsort((rank[home], forest.component)).astype(np.int32)
    ends = np.column_stack([np.append(a, -1)[cut], np.append(b, -1)[cut]]).astype(np.int32)
    apex = np.append(apex, -1)[cut].astype(np.int32)
    return RegionTree(forest, mesh, parent, marked, marked_run, triangles, triangle_run, holes, ends, apex)
