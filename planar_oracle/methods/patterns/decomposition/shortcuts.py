"""Shortcuts: upward arcs that give the distances inside every region without a search."""

from dataclasses import dataclass

import numpy as np

from ....graph import Graph
from ....support.arrays import FloatArray, IndexArray, OffsetArray, offsets_of
from ....support.progress import Progress
from ._shortcuts import Eliminator
from .tree import SeparatorTree


@dataclass(frozen=True)
class Shortcuts:
    """Arcs from each position to earlier ones on its root path.

    Within any region, two vertices are joined by a shortest path that climbs arcs and then descends arcs.
    """

    tree: SeparatorTree
    first_up: OffsetArray  # (n + 1,) slices of `head` and `weight`, by position
    head: IndexArray  # (arcs,) as depths; see `SeparatorTree.depth_at`
    weight: FloatArray  # (arcs,)


def find_shortcuts(graph: Graph, tree: SeparatorTree, progress: Progress) -> Shortcuts:
    """Eliminate the vertices from the bottom up, as contraction hierarchies do. Takes height² memory."""
    eliminator = Eliminator(graph, tree)
    pieces = []
    with progress("shortcuts", graph.vertex_count) as advance:
        while eliminator.remaining:
            pieces.append(eliminator.eliminate_some())
            advance(len(pieces[-1][0]))
    degree, head, weight = (np.concatenate(arrays)[::-1].copy() for arrays in zip(*pieces, strict=True))
    return Shortcuts(tree, offsets_of(degree), head, weight)
