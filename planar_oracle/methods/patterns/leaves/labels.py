"""The default method's `fast` leaf oracle: each vertex's distances to its ancestors in the leaf's elimination forest.

The highest vertex of a path inside the leaf is an ancestor of both ends. `queries/labels.h` reads the labels.
"""

import numpy as np

from ....support.arrays import AnyArray, narrowed, offsets_of
from ....support.parallel import batches, in_order
from ...words import PADDING, Word
from ..decomposition._sweep import Sweep
from ..decomposition.shortcuts import Shortcuts
from ._labels import pick_ancestors

_CELLS_PER_TASK = 1 << 19


def build_leaf_labels(shortcuts: Shortcuts, word: Word, threads: int | None) -> dict[str, AnyArray]:
    """Labels lie leaf by leaf and slot by slot, each from the root down."""
    tree = shortcuts.tree
    size, depth = tree.size[tree.leaves], tree.inner_depth[tree.in_leaf]
    first_vertex = offsets_of(size)

    def label(batch: range) -> AnyArray:
        leaves = slice(batch.start, batch.stop)
        triangles = Sweep(shortcuts).distances_within(tree.leaves[leaves])
        depths = depth[first_vertex[batch.start] : first_vertex[batch.stop]]
        return word.encode(pick_ancestors(triangles, size[leaves], depths))

    labels = in_order(label, batches(size**2, _CELLS_PER_TASK), threads)
    return {
        "leaves/first_vertex": narrowed(first_vertex),
        "leaves/first_word": narrowed(offsets_of(depth)[first_vertex]),
        "leaves/depth": depth.astype(np.uint8),
        "leaves/words": np.concatenate([*labels, np.zeros(PADDING, word.dtype)]),
    }
