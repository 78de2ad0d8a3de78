"""Shortcuts: upward arcs that give the distances inside every region without a search."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....graph import Graph
from ....support.arrays import FloatArray, IndexArray, OffsetArray, offsets_of
from ....support.progress import Progress
from ._shortcuts import Eliminator
from .tree import SeparatorTree


class Arcs(NamedTuple):
    """Between each position and earlier ones on its root path."""

    first: OffsetArray  # (n + 1,) slices of `head` and `weight`, by position
    head: IndexArray  # (arcs,) the earlier end, as a depth; see `SeparatorTree.depth_at`
    weight: FloatArray  # (arcs,)


@dataclass(frozen=True)
class Shortcuts:
    """Within any region, a shortest path from one vertex to another climbs arcs of `up` and descends arcs of `down`."""

    tree: SeparatorTree
    up: Arcs
    down: Arcs  # the same as `up` for a two-way graph

    def sides(self) -> list["Shortcuts"]:
        """These and, if they differ, those of the reversed graph."""
        return [self] if self.up is self.down else [self, Shortcuts(self.tree, self.down, self.up)]


def find_shortcuts(graph: Graph, tree: SeparatorTree, progress: Progress) -> Shortcuts:
    """Eliminate the vertices from the bottom up, as contraction hierarchies do. Takes height² memory."""
    eliminator = Eliminator(graph, tree)
    pieces = []
    with progress("shortcuts", graph.vertex_count) as advance:
        while before := eliminator.remaining:
            pieces.append(eliminator.eliminate_some())
            advance(before - eliminator.remaining)
    sides = []
    for side in zip(*reversed(pieces), strict=True):
        degree, head, weight = (np.concatenate([a[::-1] for a in arrays]) for arrays in zip(*side, strict=True))
        sides.append(Arcs(offsets_of(degree), head, weight))
    return Shortcuts(tree, sides[0], sides[-1])
