"""From cells of coordinates to vertices."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError, quoted
from ..formats.rows.axes import axis_of, names_a_point
from ..formats.rows.base import Block
from ..formats.rows.columns import is_row_label, parse_choice
from ..formats.rows.numerals import Mark
from ..formats.rows.source import Source
from ..formats.rows.table import open_table
from ..support.arrays import FloatArray
from .lookup import Located, OnUnknown, sift

if TYPE_CHECKING:
    from ..jobs.snapping import Snapper


class PointColumns:
    """A table with `count` points, one or two, in each row."""

    def __init__(
        self,
        snapper: Snapper,
        max_snap: float | None,
        source: Source,
        count: int,
        columns: str | None,
        encoding: str | None,
    ) -> None:
        self._snapper, self._max_snap, axes = snapper, max_snap, snapper.axes
        self._usage = ",".join(f"{axis.upper()}{end}" for end in ([""] if count == 1 else [1, 2]) for axis in axes)
        choice = parse_choice(columns, (count * len(axes),), self._usage)
        self.table = table = open_table(source, encoding, choice, lambda cell: False)
        table.claim_header(names_a_point)
        found = (table.chosen() or self._find_columns(count)) if table.width else []
        self.columns = [found[at : at + len(axes)] for at in range(0, len(found), len(axes))]
        self._unproven = {Mark.COMMA, Mark.POINT} if table.point_may_group else {Mark.COMMA}

    def locate(self, block: Block, on_unknown: OnUnknown) -> Located:
        points = [np.column_stack([self._numbers(block, column) for column in axes]) for axes in self.columns]
        vertices, snaps = zip(*(self._snapper.snap(point, self._max_snap) for point in points), strict=True)

        def explain(row: int, end: int) -> InputError:
            return self.table.source.error(block.line[row], self._cause(block, row, end, points[end][row]))

        return sift(block, list(vertices), explain, on_unknown, snaps)

    def _find_columns(self, count: int) -> list[int]:
        table, axes = self.table, self._snapper.axes
        if found := self._snapper.named_columns(table.names, count):
            return found
        wanted = count * len(axes)
        if table.names:
            found = [i for i, name in enumerate(table.names) if not is_row_label(name)]
        else:  # A single point may follow its id, as in a file of coordinates.
            found = list(range(count == 1 and table.width == wanted + 1, table.width))
        if len(found) != wanted or any(map(axis_of, table.names)):
            raise table.unclear("the coordinates", self._usage)
        return found

    def _numbers(self, block: Block, column: int) -> FloatArray:
        """1,234 needs another number to show that its mark is decimal, unless it is degrees, which stop at 360."""
        values, marks = block.numbers(column)
        for mark in () if self._snapper.lonlat else tuple(self._unproven):
            if (marks == mark).any():
                self._unproven.discard(mark)
            elif (unsure := np.flatnonzero(marks == mark | Mark.MAY_GROUP)).size:
                text = quoted(block.cell(unsure[0], column))
                raise self.table.source.error(
                    block.line[unsure[0]],
                    f"coordinate {text} is ambiguous: its mark may be decimal or separate thousands. "
                    "Remove separators; or, if it is decimal, add a 0 to its end.",
                )
        return values

    def _cause(self, block: Block, row: int, end: int, point: FloatArray) -> str:
        if np.isfinite(point).all():
            return self._snapper.refusal(point, self._max_snap, "--max-snap")
        column = self.columns[end][np.isfinite(point).argmin()]
        if text := block.cell(row, column):
            return f"coordinate {quoted(text)} is not a number."
        return f"a coordinate is missing: {self.table.describe(column)} is empty."
