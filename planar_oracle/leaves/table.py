"""The `fast` leaf oracle: a table of all distances in each leaf."""

import numpy as np

from ..arrays import AnyArray, offsets_of
from ..decomposition._sweep import Sweep
from ..decomposition.shortcuts import Shortcuts
from ..parallel import batches, in_order
from ..words import Word

_CELLS_PER_TASK = 1 << 18


def build_leaf_tables(shortcuts: Shortcuts, word: Word, threads: int | None) -> dict[str, AnyArray]:
    """For each leaf, the distances along paths that stay inside it, between slots i > j at i(i-1)/2 + j."""
    leaves = np.flatnonzero(shortcuts.tree.is_leaf).astype(np.int32)
    size = shortcuts.tree.size[leaves].astype(np.int64)
    cells = size * (size - 1) // 2

    def tabulate(batch: range) -> AnyArray:
        return word.encode(Sweep(shortcuts).distances_within(leaves[batch.start : batch.stop]))

    tables = in_order(tabulate, batches(cells, _CELLS_PER_TASK), threads)
    return {"leaves/first_cell": offsets_of(cells)[:-1].astype(np.uint32), "leaves/cells": np.concatenate([*tables])}
