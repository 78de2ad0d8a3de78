"""From cells to vertices."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ..arrays import AnyArray, FloatArray, IndexArray
from ..errors import InputError, UnknownVertexError, quoted
from ..ids import TextColumn, VertexIds
from ..tables.base import BaseTable, Block
from ..tables.numerals import Kind, integers
from ..tables.rows import GROUPED, grouped_by_point
from ..tables.text import NOT_UTF8, has_stray_bytes

# What becomes of a row with an unknown or missing vertex: it ends the run, is left out, or gets no answer.
OnUnknown: TypeAlias = Literal["error", "skip", "empty"]


class Unknown(NamedTuple):
    """How many rows had an unknown or missing vertex, and what was wrong with the first."""

    rows: int = 0
    first: InputError | None = None

    def plus(self, later: "Unknown") -> "Unknown":
        return Unknown(self.rows + later.rows, self.first or later.first)


class Located(NamedTuple):
    block: Block  # the rows to write: under "error", those before the first unknown vertex
    vertices: list[IndexArray]  # for each column, of the rows to answer
    gaps: AnyArray | None  # under "empty", whether each row of `block` goes unanswered
    unknown: Unknown

    def spread(self, answers: FloatArray) -> FloatArray:
        """One answer for each row of `block`, with NaN in the gaps."""
        if self.gaps is None:
            return answers
        spread = np.full(len(self.gaps), np.nan)
        spread[~self.gaps] = answers
        return spread


def locate_rows(
    ids: VertexIds, table: BaseTable, block: Block, columns: Sequence[int], on_unknown: OnUnknown
) -> Located:
    """The vertices in some columns of a block. Under "error", the caller raises `unknown.first` after these rows."""
    vertices = [_locate_column(ids, table, block, column) for column in columns]
    if min(found.min() for found in vertices) >= 0:
        return Located(block, vertices, None, Unknown())
    gaps = np.min(vertices, axis=0) < 0
    row = int(gaps.argmax())
    column = next(column for column, found in zip(columns, vertices, strict=True) if found[row] < 0)
    unknown = Unknown(int(gaps.sum()), _bad_vertex(ids, table, int(block.line[row]), column, block.cell(row, column)))
    kept = np.arange(row) if on_unknown == "error" else np.flatnonzero(~gaps)
    vertices = [found[kept] for found in vertices]
    if on_unknown == "empty":
        return Located(block, vertices, gaps, unknown)
    return Located(block.take(kept), vertices, None, unknown)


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


def _locate_column(ids: VertexIds, table: BaseTable, block: Block, column: int) -> IndexArray:
    if (stored := block.integers(column)) is not None:
        return ids.locate_integers(stored)
    vertices = locate_cells(ids, cells := block.column(column))
    if table.point_may_group and (grouped := grouped_by_point(cells)).any():
        vertices[grouped] = ids.locate_texts(cells)[grouped] if ids.is_text else -1
    return vertices


def _bad_vertex(ids: VertexIds, table: BaseTable, line: int, column: int, cell: str) -> InputError:
    if not cell:
        return table.source.error(line, f"a vertex is missing: {table.describe(column)} is empty.")
    if has_stray_bytes(cell):
        return table.source.error(line, NOT_UTF8)
    if table.point_may_group and not ids.is_text and grouped_by_point(TextColumn.from_strings([cell]))[0]:
        return table.source.error(line, f"vertex {quoted(cell)} {GROUPED}")
    cause = unknown_vertex(ids, cell)
    if table.may_be_header(line):
        cause += " If this row is a header, or the vertices are in other columns, pass --columns."
    return UnknownVertexError(f"{table.source.place(line)}: {cause}")
