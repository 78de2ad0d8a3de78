"""Points in a single column, as well-known text: POINT (1.5 42)."""

import re

import numpy as np

from ...support.arrays import FloatArray
from .base import BaseTable, Block
from .rows import as_objects

_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_POINT = re.compile(
    rf"(?:SRID=\d+;)?\s*POINT\s*Z?M?\s*\(\s*{_NUMBER}\s+{_NUMBER}(?:\s+{_NUMBER})?[^()]*\)", re.IGNORECASE
)


def point_columns(table: BaseTable) -> list[int]:
    return [column for column in range(table.width) if any(map(_POINT.fullmatch, table.first_cells(column)))]


def read_points(block: Block, column: int, axes: int) -> FloatArray:
    """(rows, axes), with NaN for what is not a point."""
    found = map(_POINT.fullmatch, as_objects(block.column(column)))
    return np.array([match.groups("nan") if match else ["nan"] * 3 for match in found], float).reshape(-1, 3)[:, :axes]
