"""Cutting every face into triangles."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import IndexArray, offsets_of
from ._triangulation import walk_faces
from .embedding import Embedding


@dataclass(frozen=True)
class Triangulation:
    """Triangle t has the sides 3t, 3t + 1 and 3t + 2, each from its corner to the next one.

    The added edges have no length: they only shape the separators, and no path uses them. They may be parallel to
    others or, at a cut vertex, loops. A component of one or two vertices has no triangles.
    """

    corner: IndexArray  # (3 * triangles,) the vertex at which each side starts
    across: IndexArray  # (3 * triangles,) the same edge, as a side of the neighbouring triangle
    added: NDArray[np.bool_]  # (3 * triangles,) whether the side is not in the graph

    @property
    def next_corner(self) -> IndexArray:
        """(3 * triangles,) the vertex at which each side ends."""
        return self.corner[self.across]


def triangulate(embedding: Embedding) -> Triangulation:
    """Make each face a fan of triangles around its first corner."""
    first_out, head = embedding.first_out, embedding.head.astype(np.int64)
    tail = np.repeat(np.arange(len(first_out) - 1), np.diff(first_out))
    twin = np.empty(len(head), np.int64)
    twin[np.argsort(tail << 32 | head)] = np.argsort(head << 32 | tail)
    following = np.where(twin + 1 == first_out[head + 1], first_out[head], twin + 1)
    walk, length = walk_faces(following)

    start, fan = offsets_of(length)[:-1], length - 2
    apex, last = np.repeat(start, fan), np.repeat(fan - 1, fan)
    step = np.arange(len(apex)) - np.repeat(offsets_of(fan)[:-1], fan)
    # A triangle has the face's corners 0, step + 1 and step + 2. Its middle side is always an arc of the face.
    arcs = walk[np.column_stack([apex, apex + step + 1, apex + step + 2])].ravel()
    added = np.column_stack([step > 0, np.zeros(len(step), bool), step < last]).ravel()
    sides = np.arange(len(arcs))
    side_of_arc = np.zeros(len(head), np.int64)
    side_of_arc[arcs[~added]] = sides[~added]
    across = np.where(added, np.where(sides % 3 == 0, sides - 1, sides + 1), side_of_arc[twin[arcs]])
    return Triangulation(tail[arcs].astype(np.int32), across.astype(np.int32), added)
