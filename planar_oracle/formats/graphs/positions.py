"""Coordinates from a file of their own: DIMACS `.co`, or a table of id, x and y."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...errors import quoted
from ...graph.coordinates import Coordinates
from ...graph.ids import VertexIds
from ...support.arrays import FloatArray, IndexArray, OffsetArray
from ..rows.axes import names_a_point
from ..rows.base import BaseTable
from ..rows.layout import usual_width
from ..rows.numerals import Mark
from ..rows.source import Source
from ..rows.table import Table, open_table
from .base import ReadOptions
from .endpoints import MISSING
from .lines import COUNT, Cells, Lines, first_line, require_form, tagged

# Patterns of names, in lower case and without punctuation.
ID_NAMES = ("(node|vertex|osm)id", "node|vertex", "id", "name|label")  # the likeliest first
LONLAT_NAMES = ("lon|lng|long|longitude", "lat|latitude")
XY_NAMES = ("x(coord|coordinate)?|easting", "y(coord|coordinate)?|northing")


class Block(NamedTuple):
    vertex: IndexArray  # -1 for an id that is not in the graph
    position: FloatArray  # (rows, 2)
    line: OffsetArray


def read_coordinates(source: Source, ids: VertexIds, options: ReadOptions) -> tuple[Coordinates, tuple[str, ...]]:
    """The coordinates, and any warnings."""
    if first_line(source.head, "c#%").startswith("p aux"):
        lonlat = options.lonlat is not False
        blocks = list(_dimacs_blocks(Lines(source, options.encoding, "c#%"), ids, 1e6 if lonlat else 1))
    else:
        table = open_table(source, options.encoding, (), lambda cell: False)  # Numbers tell the data from a header.
        table.claim_header(names_a_point)
        columns, lonlat = _find_columns(table, options.lonlat)
        blocks = list(_table_blocks(table, columns, ids))
    if not any((block.vertex >= 0).any() for block in blocks):
        raise source.error(None, "no row gives the position of a vertex of the graph. Are these the same ids?")
    vertex, position, line = map(np.concatenate, zip(*blocks, strict=True))
    known = vertex >= 0
    place = source.place(line[known.argmin()])
    warning = f"{place}: an id that is not in the graph is skipped, {(~known).sum():,} in all."
    vertex, position, line = vertex[known], position[known], line[known]
    positions = np.full((len(ids), 2), np.nan)
    positions[vertex] = position
    if (differs := (positions[vertex] != position).any(axis=1)).any():
        at = differs.argmax()
        raise source.error(line[at], f"vertex {quoted(str(ids.label(vertex[at])))} has another position further down.")
    return Coordinates(positions, lonlat), () if known.all() else (warning,)


def _dimacs_blocks(lines: Lines, ids: VertexIds, units: float) -> Iterator[Block]:
    count = int(lines.match(f"p aux sp co {COUNT}", "p aux sp co VERTICES")[1])
    for rows in lines.take(count, "vertices"):
        require_form(lines.source, rows, tagged(rows, "v") & (rows.filled == 4), '"v id x y"')
        position = Cells.of(lines.source, rows, 2, 2).coordinates().reshape(-1, 2) / units
        yield Block(ids.locate_texts(rows.column(1)), position, rows.line.copy())
    lines.finish()


def _find_columns(table: BaseTable, lonlat: bool | None) -> tuple[list[int], bool]:
    """The columns of the id, x and y, and whether their names say longitude and latitude."""
    if isinstance(table, Table) and not table.names:
        titles, data = table.layout.titles, table.layout.data
        if titles and len(titles[-1].cells) >= 3 and data[0].width == titles[-1].width:
            table.names = titles[-1].cells  # A header passes for a title if its last columns are mostly empty.
        elif data and usual_width(data) != 3:
            raise table.error('coordinates without a header are three columns. Add a header such as "id,x,y".')
        else:
            return [0, 1, 2], False
    names = [re.sub(r"[\W_]", "", name.casefold()) for name in table.names]

    def matching(pattern: str) -> list[int]:
        return [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]

    for axes in (XY_NAMES, LONLAT_NAMES) if lonlat is False else (LONLAT_NAMES, XY_NAMES):
        x, y = map(matching, axes)
        key = next(filter(None, map(matching, ID_NAMES)), [i for i in range(len(names)) if i not in x + y])
        if len(key) == len(x) == len(y) == 1:
            return key + x + y, axes == LONLAT_NAMES
    listing = ", ".join(map(quoted, table.names[:20]))
    raise table.error(f"cannot tell the id and the position among {listing}. Name them id, x, y or id, lon, lat.")


def _table_blocks(table: BaseTable, columns: list[int], ids: VertexIds) -> Iterator[Block]:
    """A row with neither x nor y gives no position."""
    marked: dict[int, tuple[int, str]] = {}  # the line and text of a number with each Mark
    for rows in table.blocks():
        values, marks = (np.column_stack(pair) for pair in zip(*map(rows.numbers, columns[1:]), strict=True))
        for row in np.flatnonzero(~np.isfinite(values).all(axis=1)).tolist():
            texts = [rows.cell(row, column) for column in columns[1:]]
            if not all(text.lower() in ("", *MISSING) for text in texts):
                text = texts[np.isfinite(values[row]).argmin()]
                cause = f"coordinate {quoted(text)} is not a number." if text else "one coordinate is missing."
                raise table.source.error(rows.line[row], cause)
        for mark, at in zip(*np.unique(marks, return_index=True), strict=True):
            marked.setdefault(int(mark), (rows.line[at // 2], rows.cell(int(at // 2), columns[1 + at % 2])))
        given = ~np.isnan(values[:, 0])
        yield Block(ids.locate_texts(rows.column(columns[0]))[given], values[given], rows.line[given])
    # As for weights: 1,234, and between semicolons 1.234, needs another number to show that its mark is decimal.
    for mark in (Mark.COMMA, Mark.POINT) if table.point_may_group else (Mark.COMMA,):
        if mark not in marked and (unsure := marked.get(mark | Mark.MAY_GROUP)):
            cause = f"coordinate {quoted(unsure[1])} is ambiguous: its mark may be decimal or separate thousands."
            raise table.source.error(unsure[0], f"{cause} Remove separators; or, if it is decimal, add a 0 to its end.")
