"""From cells to vertices."""

import numpy as np

from ..arrays import IndexArray
from ..errors import quoted
from ..ids import TextColumn, VertexIds
from ..tables.numerals import Kind, integers


def locate_cells(ids: VertexIds, cells: TextColumn) -> IndexArray:
    """The vertex of each cell, or -1. What is not an id as written may be an integer saved as "12.0"."""
    vertices = ids.locate_texts(cells)
    if len(vertices) and vertices.min() < 0:
        missed = np.flatnonzero(vertices < 0)
        values, kinds = integers(cells.data, cells.start[missed], cells.end[missed])
        for kind, dtype in ((Kind.SIGNED, np.int64), (Kind.UNSIGNED, np.uint64)):
            vertices[missed[kinds == kind]] = ids.locate_integers(values[kinds == kind].view(dtype))
    return vertices


def locate_cell(ids: VertexIds, cell: str) -> int:
    return int(locate_cells(ids, TextColumn.from_strings([cell]))[0])


def unknown_vertex(ids: VertexIds, cell: str) -> str:
    """The sentence for an id that the graph lacks, with some that it has."""
    first, last = ids.label(0), ids.label(len(ids) - 1)
    if isinstance(first, str):
        return f"vertex {quoted(cell)} is not in the graph, whose ids are text such as {quoted(first)}."
    return f"vertex {quoted(cell)} is not in the graph, whose ids are integers between {first} and {last}."
