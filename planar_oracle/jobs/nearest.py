"""The nearest facilities of each source, from blocks of the matrix between them."""

from numbers import Real

import numpy as np

from ..errors import InputError
from ..support.arrays import FloatArray, IndexArray, OffsetArray
from ..support.parallel import for_each
from .index import Index

_FEW = 32  # Up to here, one pass over a row for each facility is quicker than sorting the row.


def block_rows(targets: int) -> int:
    """The sources for one `Index.matrix`: enough to repay its work on the targets, in at most 128 MiB."""
    targets = max(targets, 1)
    return max(1, min(max(512, 2**20 // targets), 2**24 // targets))


def find_nearest(
    index: Index,
    sources: IndexArray,
    facilities: IndexArray,
    k: int,
    within: float | None,
    threads: int | None,
    reverse: bool = False,
) -> tuple[OffsetArray, FloatArray]:
    """(sources, k) positions in `facilities` and distances, nearest first; len(facilities) and inf past the last."""
    if not isinstance(k, int | np.integer) or k < 1:
        raise InputError(f"k is {k!r}. It must be a whole number, 1 or more.")
    if within is not None and not (isinstance(within, Real) and within >= 0):
        raise InputError(f"within is {within!r}. It must be a distance, 0 or more.")
    positions, distances = np.zeros((len(sources), k), np.int64), np.full((len(sources), k), np.inf)
    step, count = block_rows(len(facilities)), min(k, len(facilities))

    def fill(start: int) -> None:
        rows = slice(start, start + step)
        block = (
            index.matrix(facilities, sources[rows], 1).T.copy()
            if reverse
            else index.matrix(sources[rows], facilities, 1)
        )
        _smallest(block, positions[rows, :count], distances[rows, :count])

    for_each(fill, range(0, len(sources) if count else 0, step), threads)
    if within is not None:
        distances[distances > within] = np.inf
    positions[np.isinf(distances)] = len(facilities)
    return positions, distances


def _smallest(block: FloatArray, columns: OffsetArray, values: FloatArray) -> None:
    """Fill in the smallest cells of each row, the leftmost of equals first. Spoils `block`."""
    count, rows = columns.shape[1], np.arange(len(block))
    if count > _FEW:
        columns[:] = np.argsort(block, axis=1, kind="stable")[:, :count]
        values[:] = block[rows[:, None], columns]
        return
    for rank in range(count):
        columns[:, rank] = best = block.argmin(axis=1)
        values[:, rank] = block[rows, best]
        block[rows, best] = np.inf
