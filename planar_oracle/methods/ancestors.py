"""Lowest common ancestors in constant time. `ancestors.pxd` reads the table that is made here."""

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import AnyArray, IndexArray


def ancestor_table(parent: IndexArray) -> NDArray[np.uint32]:
    """For a tree in preorder, rows of len(parent) entries: entry i of row k is the least of parent[i : i + 2**k].

    The lowest common ancestor of a < b is the least parent of a + 1 .. b, which two entries cover.
    """
    rows = [np.maximum(parent, 0).astype(np.uint32)]
    span = 1
    while 2 * span < len(parent):
        row = rows[-1].copy()
        np.minimum(row[:-span], rows[-1][span:], out=row[:-span])
        rows.append(row)
        span *= 2
    return np.concatenate(rows)


def ancestor_table_length(nodes: int) -> int:
    """How many entries `ancestor_table` has."""
    return nodes * max(1, (nodes - 1).bit_length())


def depths(parent: IndexArray, weight: IndexArray | None = None) -> IndexArray:
    """How many proper ancestors each node has; or, with `weight`, the sum over the node and its ancestors."""
    total = np.append(parent >= 0 if weight is None else weight, 0).astype(np.int32)
    jump = np.append(parent, -1)
    while np.any(jump >= 0):
        total += total[jump]
        jump = jump[jump]
    return total[:-1]


def lowest_common(table: AnyArray, nodes: int, a: AnyArray, b: AnyArray) -> AnyArray:
    """For arrays of nodes that differ, from their tree's `ancestor_table`."""
    low, high = np.minimum(a, b).astype(np.int64), np.maximum(a, b).astype(np.int64)
    row, rows = np.log2(high - low).astype(np.int64), table.reshape(-1, nodes)
    return np.asarray(np.minimum(rows[row, low + 1], rows[row, high + 1 - 2**row]))
