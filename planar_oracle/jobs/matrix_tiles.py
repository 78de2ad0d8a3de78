"""Every source against every target, a tile at a time."""

import numpy as np

from ..methods.interface import Reader, TileReader
from ..support.arrays import FloatArray, IndexArray
from ..support.parallel import for_each
from ..support.progress import Advance, unheeded

_TILE = 1024, 2048  # sources and targets; the decoded targets stay in the cache
_PAIRWISE_CELLS = 1 << 15
_FEWEST_SOURCES = 32  # that repay decoding the targets


def fill_matrix(
    reader: Reader, sources: IndexArray, targets: IndexArray, threads: int | None, advance: Advance = unheeded
) -> FloatArray:
    """(sources, targets), with the answers that the pairs would get one by one."""
    out = np.empty((len(sources), len(targets)))
    tiled = reader if isinstance(reader, TileReader) and len(sources) >= _FEWEST_SOURCES else None
    height, width = _TILE
    if not tiled:
        width = min(len(targets) or 1, _PAIRWISE_CELLS)
        height = _PAIRWISE_CELLS // width

    def fill(corner: tuple[int, int]) -> None:
        rows, columns = slice(corner[0], corner[0] + height), slice(corner[1], corner[1] + width)
        tile = out[rows, columns]
        if tiled:
            tiled.fill_tile(sources[rows], targets[columns], tile)
        else:
            flat = np.empty(tile.size)
            reader.answer(sources[rows].repeat(tile.shape[1]), np.tile(targets[columns], len(tile)), flat)
            tile[:] = flat.reshape(tile.shape)
        advance(tile.size)

    corners = [(row, column) for row in range(0, len(sources), height) for column in range(0, len(targets), width)]
    for_each(fill, corners, threads)
    return out
