"""The graph of a mesh, whatever its file format: every vertex in the file's order, and the sides of every face.

The formats are parsed here because a graph needs the file's own faces: trimesh cuts polygons into triangles, which adds
edges, and meshio refuses an OBJ file that has more texture points than vertices.
"""

import numpy as np

from ...graph import Graph
from ...graph.coordinates import Coordinates
from ...graph.ids import RangeIds
from ...support.arrays import AnyArray, FloatArray, offsets_of
from ..rows.source import Source
from .base import GraphInput, check_vertex_count, find_bad_weight

NOTE = "ids are positions in the file from 0, and distances run along edges, not across faces"


class Mesh:
    """Gathers a mesh a block at a time. The caller has checked that corners are vertices."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._positions = [np.empty((0, 3))]
        self._sides = [np.empty((2, 0), np.int32)]
        self.vertex_count = 0

    def add_vertices(self, xyz: FloatArray) -> None:
        self._positions.append(xyz.reshape(-1, 3))
        self.vertex_count += len(self._positions[-1])
        if self.vertex_count:
            check_vertex_count(self.vertex_count, self._source.name)

    def add_faces(self, corners: AnyArray, sizes: AnyArray, closed: bool = True) -> None:
        """Face i is the next `sizes[i]` corners. If not `closed`, it is a line, which does not return to its start."""
        bounds = offsets_of(sizes[sizes > 0])
        first, last = bounds[:-1], bounds[1:] - 1
        following = np.roll(corners, -1)
        following[last] = corners[first if closed else last]  # A loop is no edge.
        self._sides.append(np.stack([corners, following]).astype(np.int32))

    def finish(self) -> GraphInput:
        check_vertex_count(self.vertex_count, self._source.name)
        positions, (tail, head) = np.concatenate(self._positions), np.concatenate(self._sides, axis=1)
        if not len(tail):
            raise self._source.error(None, "the mesh has no faces or lines. Is it cut off, or a point cloud?")
        with np.errstate(over="ignore"):
            length = np.hypot.reduce(positions[tail] - positions[head], axis=1)
        if bad := find_bad_weight(length):
            raise self._source.error(None, f"the length of the edge {tail[bad[0]]}-{head[bad[0]]} {bad[1]}")
        graph = Graph.from_edges(self.vertex_count, tail, head, length)
        return GraphInput(graph, RangeIds(0, self.vertex_count), True, (NOTE,), (), Coordinates(positions, False))
