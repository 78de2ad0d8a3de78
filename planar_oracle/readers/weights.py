"""A column of weights, read a block at a time."""

import numpy as np

from ..arrays import FloatArray
from ..errors import quoted
from ..tables.base import Block
from ..tables.numerals import Mark
from ..tables.source import Source
from .base import find_bad_weight

MARKS = (Mark.POINT, Mark.COMMA, Mark.POINT | Mark.MAY_GROUP, Mark.COMMA | Mark.MAY_GROUP)


class WeightColumn:
    """`point_may_group` is for files from where 1.234 can mean 1234."""

    def __init__(self, source: Source, position: int, point_may_group: bool = False) -> None:
        self._source, self._position, self._point_may_group = source, position, point_may_group
        self._blocks = [np.empty(0)]
        self._first: dict[int, tuple[int, str]] = {}  # the line and text of the first weight with each of MARKS

    def add(self, rows: Block) -> None:
        values, marks = rows.numbers(self._position)
        if bad := find_bad_weight(values):
            text = rows.cell(bad[0], self._position)
            cause = f"weight {quoted(text)} {bad[1]}" if text else "the weight is missing."
            raise self._source.error(rows.line[bad[0]], cause)
        for mark in MARKS:
            if mark not in self._first and (at := marks.tobytes().find(mark)) >= 0:
                self._first[mark] = int(rows.line[at]), quoted(rows.cell(at, self._position))
        self._blocks.append(values)

    def finish(self) -> FloatArray:
        """All the weights, once the column as a whole shows that its marks are decimal."""
        point, comma, unsure_point, unsure_comma = map(self._first.get, MARKS)
        if (with_point := point or unsure_point) and (with_comma := comma or unsure_comma):
            earlier, (line, text) = sorted([with_point, with_comma])
            cause = f"weight {text} and {earlier[1]} on line {earlier[0]} mix comma and point."
            raise self._source.error(line, f"{cause} Use one decimal mark and no thousands separators.")
        if not (point or comma) and (unsure := unsure_comma or (self._point_may_group and unsure_point)):
            raise self._source.error(
                unsure[0],
                f"weight {unsure[1]} is ambiguous: its mark may be decimal or separate thousands. "
                "Remove thousands separators; or, if it is decimal, add a 0 to the end of this weight.",
            )
        return np.concatenate(self._blocks)
