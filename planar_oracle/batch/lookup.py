"""From cells to vertices."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from ..errors import InputError, UnknownVertexError, quoted
from ..formats.rows.base import BaseTable, Block
from ..formats.rows.rows import GROUPED, grouped_by_point
from ..formats.rows.text import NOT_UTF8, has_stray_bytes
from ..formats.rows.vertices import locate_cells
from ..graph.ids import TextColumn, VertexIds
from ..support.arrays import AnyArray, FloatArray, IndexArray

# What becomes of a row with an unknown or missing vertex: it ends the run, is left out, or gets no answer.
OnUnknown: TypeAlias = Literal["error", "skip", "empty"]


class Unknown(NamedTuple):
    """How many rows had an unknown or missing vertex, and what was wrong with the first."""

    rows: int = 0
    first: InputError | None = None
    warnings: tuple[str, ...] = ()  # about the table, where a worker cannot show them itself

    def plus(self, later: "Unknown") -> "Unknown":
        return Unknown(self.rows + later.rows, self.first or later.first, self.warnings + later.warnings)


class Located(NamedTuple):
    block: Block  # the rows to write: under "error", those before the first unknown vertex
    vertices: list[IndexArray]  # for each column, of the rows to answer
    gaps: AnyArray | None  # under "empty", whether each row of `block` goes unanswered
    unknown: Unknown
    snaps: Sequence[FloatArray] = ()  # for points, how far each is from its vertex

    def spread(self, answers: FloatArray) -> FloatArray:
        """One answer for each row of `block`, with NaN in the gaps."""
        return answers if self.gaps is None else np.ma.filled(self.spread_masked(answers), np.nan)

    def spread_masked(self, answers: AnyArray) -> AnyArray:
        """The same for any type, with the gaps masked."""
        if self.gaps is None:
            return answers
        spread: AnyArray = np.ma.array(np.zeros((len(self.gaps), *answers.shape[1:]), answers.dtype), mask=True)
        spread[~self.gaps] = answers
        return spread

    def snapped(self, ids: VertexIds) -> list[AnyArray]:
        """The values of `snap_columns`; none unless the rows are points."""
        ends = zip(self.vertices, self.snaps, strict=False)
        return [new for found, snaps in ends for new in (self.spread_masked(ids.labels(found)), self.spread(snaps))]


def snap_columns(ids: VertexIds, prefixes: Sequence[str]) -> dict[str, DTypeLike]:
    """The names and types of the columns that tell where each point of a row snapped to."""
    kinds: dict[str, DTypeLike] = {"vertex": ids.labels(np.zeros(1, np.int32)).dtype, "snap_distance": float}
    return {prefix + name: kind for prefix in prefixes for name, kind in kinds.items()}


def locate_rows(
    ids: VertexIds, table: BaseTable, block: Block, columns: Sequence[int], on_unknown: OnUnknown
) -> Located:
    """The vertices in some columns of a block. Under "error", the caller raises `unknown.first` after these rows."""

    def explain(row: int, end: int) -> InputError:
        return _bad_vertex(ids, table, int(block.line[row]), columns[end], block.cell(row, columns[end]))

    return sift(block, [_locate_column(ids, table, block, column) for column in columns], explain, on_unknown)


def sift(
    block: Block,
    vertices: list[IndexArray],
    explain: Callable[[int, int], InputError],
    on_unknown: OnUnknown,
    snaps: Sequence[FloatArray] = (),
) -> Located:
    """Set aside the rows with a vertex of -1. `explain(row, i)` tells why `vertices[i]` has one there."""
    if min(found.min() for found in vertices) >= 0:
        return Located(block, vertices, None, Unknown(), snaps)
    gaps = np.min(vertices, axis=0) < 0
    row = int(gaps.argmax())
    unknown = Unknown(int(gaps.sum()), explain(row, next(i for i, found in enumerate(vertices) if found[row] < 0)))
    kept = np.arange(row) if on_unknown == "error" else np.flatnonzero(~gaps)
    vertices, snaps = [found[kept] for found in vertices], [distances[kept] for distances in snaps]
    if on_unknown == "empty":
        return Located(block, vertices, gaps, unknown, snaps)
    return Located(block.take(kept), vertices, None, unknown, snaps)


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
