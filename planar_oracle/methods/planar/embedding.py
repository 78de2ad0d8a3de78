"""A planar embedding, from Boyer's edge-addition algorithm in the `planarity` package."""

from dataclasses import dataclass

import numpy as np
import planarity

from ...errors import NotPlanarError
from ...graph import Graph
from ...support.arrays import IndexArray, OffsetArray


@dataclass(frozen=True)
class Embedding:
    """The arcs of each vertex in the order in which they leave it, going round."""

    first_out: OffsetArray  # (n + 1,) slices of `head`
    head: IndexArray  # (2 * edges,)


def embed(graph: Graph) -> Embedding:
    """Embed in linear time. Raises NotPlanarError, with a subdivision of K5 or K3,3, if that cannot be done."""
    if graph.edge_count == 0:
        return Embedding(graph.first_out, graph.head)
    tail, head, _ = graph.edges()
    # Euler's formula: one edge more than 3n - 6 is enough to hold an obstruction, and is all the library has room for.
    enough = slice(max(3 * graph.vertex_count - 5, 1))
    plane = planarity.Graph()
    plane.gp_EnsureVertexCapacity(graph.vertex_count)
    first = plane.gp_LowerBoundVertices()
    for u, v in zip((tail[enough] + first).tolist(), (head[enough] + first).tolist(), strict=True):
        plane.gp_AddEdge(u, 0, v, 0)
    plane.gp_ExtendWith_Planarity()
    planar = plane.gp_Embed(planarity.EMBEDFLAGS_PLANAR) == planarity.OK
    plane.gp_SortVertices()  # The library has renumbered the vertices, and this undoes it.

    heads, first_out = [], [0]
    for vertex in range(first, first + graph.vertex_count):
        arc = plane.gp_GetFirstEdge(vertex)
        while arc != planarity.NIL:
            heads.append(plane.gp_GetNeighbor(arc))
            arc = plane.gp_GetNextEdge(arc)
        first_out.append(len(heads))
    left = Embedding(np.array(first_out, np.int64), np.array(heads, np.int32) - first)
    if not planar:
        raise NotPlanarError(_obstruction(left))
    return left


def _obstruction(left: Embedding) -> list[tuple[int, int]]:
    """The edges that the library kept, those at the branch vertices first."""
    degree = np.diff(left.first_out)
    tail = np.repeat(np.arange(len(degree)), degree)
    edges = np.column_stack([tail, left.head])[tail < left.head]
    return [(u, v) for u, v in edges[np.argsort(-degree[edges].max(axis=1), kind="stable")].tolist()]
