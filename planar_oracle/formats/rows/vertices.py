"""From the cells of a table to vertices."""

import numpy as np

from ...graph.ids import TextColumn, VertexIds
from ...support.arrays import IndexArray
from .numerals import Kind, integers


def locate_cells(ids: VertexIds, cells: TextColumn) -> IndexArray:
    """The vertex of each cell, or -1. What is not an id as written may be an integer saved as "12.0"."""
    vertices = ids.locate_texts(cells)
    if len(vertices) and vertices.min() < 0:
        missed = np.flatnonzero(vertices < 0)
        values, kinds = integers(cells.data, cells.start[missed], cells.end[missed])
        for kind, dtype in ((Kind.SIGNED, np.int64), (Kind.UNSIGNED, np.uint64)):
            vertices[missed[kinds == kind]] = ids.locate_integers(values[kinds == kind].view(dtype))
    return vertices
