"""A small graph for each region, whose distances are nearly those of the whole graph.

What lies beyond a separator is replaced by shortcuts between its portals. A shortcut joins two vertices
of one cycle, and cycles do not cross, so each later separator still parts the piece as it parts the graph.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...graph import Graph
from ...support.arrays import AnyArray, FloatArray, IndexArray
from ..planar.regions import RegionTree
from ._pieces import essential, reach
from .ruler import make_ruler


@dataclass(frozen=True)
class Piece:
    """Holds the region's marked vertices, and the ends and apexes of its own and its descendants' separators."""

    region: int
    rank: IndexArray  # (vertices,) rising; the place of each in `RegionTree.marked`
    graph: Graph  # connected; each edge is as long as some walk of the whole graph
    up: IndexArray  # (vertices,) the nearest ancestor in the shortest-path forest that the piece holds, or -1
    step: FloatArray  # (vertices,) the distance to it


@dataclass(frozen=True)
class Separator:
    """The vertices that a piece holds of its region's cycle, from one end up to the apex and down to the other."""

    portals: IndexArray  # vertices of the piece
    gaps: FloatArray  # (portals - 1,)
    ruler: FloatArray


class Pieces:
    """Makes the pieces of a decomposition, from the top down."""

    def __init__(self, tree: RegionTree) -> None:
        self.tree = tree
        self._corners = np.append(tree.rank, -1)[np.column_stack([tree.ends, tree.apex])]
        self._last_descendant = tree.last_child
        for _ in range(len(tree.parent).bit_length()):
            self._last_descendant = self._last_descendant[self._last_descendant]

    def of_components(self, graph: Graph) -> Iterator[Piece]:
        """The piece of each component that has an edge."""
        tree, graph = self.tree, graph.subgraph(self.tree.marked)
        up, tail = np.append(tree.rank, -1)[tree.forest.parent[tree.marked]], graph.tails()
        upward, step = graph.head == up[tail], np.zeros(len(up))
        step[tail[upward]] = graph.weight[upward]
        for region in np.flatnonzero((tree.parent == 0) & (tree.marked_count > 1)).tolist():
            start, stop = tree.marked_run[region].tolist()
            part = graph.component(start, stop)
            local_up = np.maximum(up[start:stop] - start, -1).astype(np.int32)
            yield Piece(region, np.arange(start, stop, dtype=np.int32), part, local_up, step[start:stop])

    def marked(self, piece: Piece, region: int) -> range:
        """The marked vertices of the piece's region, or of a descendant, as vertices of the piece."""
        return range(*piece.rank.searchsorted(self.tree.marked_run[region]))

    def separator(self, piece: Piece) -> tuple[Separator, Graph]:
        """The separator, and the piece's graph with an edge for each of its gaps."""
        *ends, apex = piece.rank.searchsorted(self._corners[piece.region]).tolist()
        paths = [[end] for end in ends]
        for path in paths:
            while path[-1] != apex:
                path.append(piece.up.item(path[-1]))
        rising, falling = paths[0][:-1], paths[1][-2::-1]
        portals, gaps = np.array([*rising, apex, *falling], np.int32), piece.step[rising + falling]
        graph = _joined(len(piece.rank), piece.graph.edges(), (portals[:-1], portals[1:], gaps))
        return Separator(portals, gaps, make_ruler(gaps)), graph

    def children(self, piece: Piece, separator: Separator, crossings: AnyArray) -> Iterator[Piece]:
        """The pieces of the children that have a pair to answer. They lose only what `crossings` lose."""
        is_portal = np.zeros(len(piece.rank), bool)
        is_portal[separator.portals] = True
        tail, head, weight = piece.graph.edges()
        inner = ~(is_portal[tail] & is_portal[head])
        for child in (piece.region + 1, int(self.tree.last_child[piece.region])):
            if len(marked := self.marked(piece, child)) < 2:
                continue
            corners = self._corners[child : self._last_descendant[child] + 1]
            needed = np.append(np.arange(marked.start, marked.stop), piece.rank.searchsorted(corners[corners >= 0]))
            kept = reach(piece.graph, needed, is_portal)
            inside = inner & kept[tail] & kept[head]
            edges = [(tail[inside], head[inside], weight[inside]), *_along_and_across(separator, crossings, kept)]
            name = np.append(np.cumsum(kept) - 1, -1).astype(np.int32)
            graph = _joined(int(kept.sum()), *((name[a], name[b], length) for a, b, length in edges))
            up, step = _skip_ancestors(piece.up, piece.step, kept)
            yield Piece(child, piece.rank[kept], graph, name[up[kept]], step[kept])


Edges = tuple[AnyArray, AnyArray, FloatArray]


def _joined(vertices: int, *edges: Edges) -> Graph:
    return Graph.from_edges(vertices, *map(np.concatenate, zip(*edges, strict=True)))


def _along_and_across(separator: Separator, crossings: AnyArray, kept: NDArray[np.bool_]) -> Iterator[Edges]:
    """Edges among the kept portals: from each to the next, and the crossings, slid both ways to a kept portal."""
    portals, stays = separator.portals, kept[separator.portals]
    at = np.flatnonzero(stays)
    if len(at) < 2:
        return
    yield portals[at[:-1]], portals[at[1:]], np.add.reduceat(separator.gaps[: at[-1]], at[:-1])
    crossings = crossings[stays[crossings["vertex"]]]
    tail, head, length = (np.tile(crossings[field], 2) for field in ("vertex", "portal", "length"))
    index = np.arange(len(portals))
    for half, neighbour, gap in (
        (slice(len(crossings)), index - 1, np.append(0.0, separator.gaps)),
        (slice(len(crossings), None), np.append(index[1:], -1), np.append(separator.gaps, 0.0)),
    ):
        target, distance = _skip_ancestors(np.where(stays, index, neighbour), gap * ~stays, stays)
        length[half] += distance[head[half]]
        head[half] = target[head[half]]
    chosen = np.flatnonzero(head >= 0)
    for one, other in ((tail, head), (head, tail)):
        chosen = chosen[essential(one[chosen], other[chosen], length[chosen], separator.ruler)]
    yield portals[tail[chosen]], portals[head[chosen]], length[chosen]


def _skip_ancestors(up: AnyArray, step: FloatArray, kept: NDArray[np.bool_]) -> tuple[AnyArray, FloatArray]:
    """Follow `up` to the first that is kept, or to -1, and add up the steps. Nothing is subtracted."""
    up, step, final = up.copy(), step.copy(), np.append(kept, True)
    while len(loose := np.flatnonzero(~final[up])):
        step[loose] += step[up[loose]]
        up[loose] = up[up[loose]]
    return up, step
