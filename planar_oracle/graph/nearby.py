"""Which points coincide, and which lie close to each other or to a segment."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..support.arrays import AnyArray, FloatArray, IndexArray, OffsetArray
from ._nearby import BoxTree
from .ids import TextColumn

_MOST_NEIGHBOURS = 50  # of a point, on average


class Close(NamedTuple):
    """Pairs of a point and a segment."""

    point: OffsetArray
    segment: OffsetArray
    share: FloatArray  # of the way from the segment's tail to its head
    distance: FloatArray

    def chosen(self, kept: AnyArray) -> "Close":
        return Close._make(column[kept] for column in self)


def number_points(points: FloatArray) -> tuple[IndexArray, AnyArray]:
    """A number for each row, the same for equal rows, in order of appearance; and the first row of each number."""
    rows = np.ascontiguousarray(points + 0.0)  # -0.0 becomes 0.0
    bounds = np.arange(len(rows) + 1) * (rows.itemsize * rows.shape[1])
    return TextColumn(rows.view(np.uint8).ravel(), bounds[:-1], bounds[1:]).compiled().number()


def in_three_axes(points: FloatArray) -> FloatArray:
    return np.ascontiguousarray(points) if points.shape[1] == 3 else np.column_stack([points, np.zeros(len(points))])


def close_pairs(space: FloatArray, tail: AnyArray, head: AnyArray, points: FloatArray, radius: float) -> Close:
    """Segment i runs from space[tail[i]] to space[head[i]]. Raises InputError if the radius takes in crowds."""
    tree = BoxTree(in_three_axes(space), np.ascontiguousarray(tail, np.int32), np.ascontiguousarray(head, np.int32))
    if (pairs := tree.within(in_three_axes(points), radius, _MOST_NEIGHBOURS * len(points) + 100_000)) is None:
        raise InputError(f"--join-within {radius:g} would join each point to dozens of others. Use a smaller distance.")
    return Close(pairs[:, 0].astype(np.int64), pairs[:, 1].astype(np.int64), pairs[:, 2], pairs[:, 3])
