"""Edge lists: a table of `u v [weight]`, perhaps among other columns."""

import numpy as np

from ..arrays import IndexArray
from ..errors import quoted
from ..graph import Graph
from ..ids import VertexIds
from ..tables.columns import is_row_label, parse_choice, usual_weights
from ..tables.layout import is_number, usual_width
from ..tables.source import Source
from ..tables.table import Table
from .base import GraphInput, ReadOptions, check_vertex_count
from .endpoints import Endpoints
from .weights import WeightColumn

USAGE = "SRC,DST[,WEIGHT]"


def read(source: Source, options: ReadOptions) -> GraphInput:
    table = Table(source, options.encoding, parse_choice(options.columns, (2, 3), USAGE))
    no_edges = source.error(None, "there are no edges. An edge is a line of two vertices and an optional weight.")
    columns = table.chosen() or _usual_columns(table) if table.layout.data else []
    endpoints = Endpoints(source, columns[:2])
    weights = WeightColumn(source, columns[2], table.layout.delimiter == ";") if len(columns) == 3 else None
    for rows in table.blocks():
        endpoints.add(rows)
        if weights:
            weights.add(rows)
    if not columns:
        raise no_edges
    ids, tail, head = endpoints.finish()
    check_vertex_count(len(ids), source.name)
    graph = Graph.from_edges(len(ids), tail, head, weights.finish() if weights else np.ones(len(tail)))
    warnings = (*endpoints.warnings, *_doubt_first_row(table, ids, tail, head))
    return GraphInput(graph, ids, weights is not None, _notes(table, columns), warnings)


def _usual_columns(table: Table) -> list[int]:
    if table.names:
        ends = table.named_ends(USAGE)
        return ends + _weight_column(table, ends)
    width = usual_width(table.layout.data)
    if width > 3:
        raise table.unclear("the source, the target and the weight", USAGE)
    table.width = max(width, 2)
    return list(range(table.width))


def _weight_column(table: Table, ends: list[int]) -> list[int]:
    """The column named like a weight; or else the only other one, if it follows the ends and holds numbers."""
    found = [column for column in usual_weights(table.names) if column not in ends]
    if len(found) == 1:
        return found
    others = [i for i, name in enumerate(table.names) if i not in ends and not is_row_label(name)]
    numeric = [i for i in others if any(i < len(row.cells) and is_number(row.cells[i]) for row in table.layout.data)]
    if found or (numeric and others != [max(ends) + 1]):
        raise table.unclear("the weight", USAGE)
    return numeric


def _doubt_first_row(table: Table, ids: VertexIds, tail: IndexArray, head: IndexArray) -> list[str]:
    """A first row of words that occur nowhere else may be a header or a title. As an edge it alters no distance."""
    if table.names or not ids.is_text or len(tail) == 1 or any(table.layout.data[0].shape[:2]):
        return []
    if any(vertex in others for vertex in (tail[0], head[0]) for others in (tail[1:], head[1:])):
        return []
    cause = "this row is read as an edge, but may be a header: no other row has its vertices."
    return [str(table.error(f"{cause} If it is one, give --columns its names."))]


def _notes(table: Table, columns: list[int]) -> tuple[str, ...]:
    roles = zip(("source", "target", "weight"), columns, strict=False)
    titles = [f"skipped the title on line {row.line}: {quoted(' '.join(row.cells))}" for row in table.layout.titles]
    return ("columns: " + ", ".join(f"{role} = {table.describe(column)}" for role, column in roles), *titles)
