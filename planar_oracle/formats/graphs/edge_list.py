"""Edge lists: a table of `u v [weight]`, perhaps among other columns."""

from dataclasses import replace

from ...errors import quoted
from ...graph.ids import VertexIds
from ...support.arrays import IndexArray
from ..rows.base import BaseTable
from ..rows.columns import is_row_label, parse_choice, usual_weights
from ..rows.layout import is_number, usual_width
from ..rows.source import Source
from ..rows.table import Table
from .base import GraphInput, ReadOptions, check_vertex_count
from .direction import read_arcs
from .endpoints import Endpoints
from .one_way import Directions, opposite_column
from .size_limit import check_size

USAGE = "SRC,DST[,WEIGHT]"
NO_EDGES = "there are no edges. An edge is a row of two vertices and an optional weight."


def read(source: Source, options: ReadOptions) -> GraphInput:
    table = Table(source, options.encoding, parse_choice(options.columns, (2, 3), USAGE))
    if not table.layout.data:
        next(table.blocks(), None)  # An open quote has an error of its own.
        raise source.error(None, NO_EDGES)
    columns = find_columns(table, options)
    edges = read_edges(table, columns, options)
    titles = [f"skipped the title on line {row.line}: {quoted(' '.join(row.cells))}" for row in table.layout.titles]
    return replace(edges, notes=(*edges.notes, *titles))


def read_edges(table: BaseTable, columns: list[int], options: ReadOptions) -> GraphInput:
    """The graph in the source, target and perhaps weight `columns` of a table."""
    source, count = table.source, 0
    endpoints = Endpoints(source, columns[:2], table.point_may_group)
    directions = Directions(table, columns[:2], columns[2] if len(columns) == 3 else None, options)
    for rows in table.blocks():
        check_size(source.place(rows.line[-1]), options, edges=(count := count + len(rows)))
        endpoints.add(rows)
        directions.add(rows)
    if not count:
        raise source.error(None, NO_EDGES)
    ids, tail, head = endpoints.finish()
    check_size(source.name, options, len(ids), count)
    check_vertex_count(len(ids), source.name)
    arcs, shown = directions.finish(tail, head)
    read = read_arcs(source.name, options, ids, arcs, len(columns) == 3, listed_once=not shown)
    warnings = (*endpoints.warnings, *_doubt_first_row(table, ids, tail, head))
    roles = zip(("source", "target", "weight"), columns, strict=False)
    note = "columns: " + ", ".join(f"{role} = {table.describe(column)}" for role, column in roles)
    return replace(read, notes=(note, *read.notes), warnings=warnings + read.warnings)


def find_columns(table: BaseTable, options: ReadOptions) -> list[int]:
    """The source, the target and perhaps the weight."""
    columns = table.chosen()
    if options.weight is not None:
        if len(columns) == 3:
            raise table.error("--columns and --weight both choose the weight. Leave one out.")
        columns = columns or (table.named_ends(USAGE) if table.names else [0, 1])
        if (weight := table.column(options.weight, "--weight")) in columns:
            raise table.error("--weight picks the source or the target.")
        return [*columns, weight]
    if not columns and not table.names and isinstance(table, Table):
        return _unnamed_columns(table)
    return columns or (ends := table.named_ends(USAGE)) + _weight_column(table, ends)


def _unnamed_columns(table: Table) -> list[int]:
    width = usual_width(table.layout.data)
    if width > 3:
        raise table.unclear("the source, the target and the weight", USAGE)
    table.width = max(width, 2)
    return list(range(table.width))


def _weight_column(table: BaseTable, ends: list[int]) -> list[int]:
    """The column named like a weight; or else the only other one, if it follows the ends and holds numbers."""
    found = [column for column in usual_weights(table.names) if column not in ends]
    opposites = [opposite_column(table.names, column) for column in found]
    if len(found := [column for column in found if column not in opposites]) == 1:
        return found
    others = [i for i, name in enumerate(table.names) if i not in ends and not is_row_label(name)]
    numeric = [i for i in others if table.holds_numbers(i)]
    if found or (numeric and others != [max(ends) + 1]):
        raise table.unclear("the weight", USAGE)
    return numeric


def _doubt_first_row(table: BaseTable, ids: VertexIds, tail: IndexArray, head: IndexArray) -> list[str]:
    """A first row of words that occur nowhere else may be a header or a title. As an edge it alters no distance."""
    if table.names or not ids.is_text or len(tail) == 1:
        return []
    if any(is_number(str(ids.label(vertex))) for vertex in (tail[0], head[0])):
        return []
    if any(vertex in others for vertex in (tail[0], head[0]) for others in (tail[1:], head[1:])):
        return []
    cause = "this row is read as an edge, but may be a header: no other row has its vertices."
    return [str(table.error(f"{cause} If it is one, give --columns its names."))]
