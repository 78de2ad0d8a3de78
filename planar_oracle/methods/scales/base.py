"""The *base*: one cover whose clusters are small enough to be leaves. It is exact, so it stands for all finer scales.

Its homes are the leaves of the graph's own decomposition, and a cluster is all that lies within the radius of its home.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...graph import Graph
from ...support.arrays import offsets_of
from ..additive.builder import pattern_cells
from ..planar.cover import SparseCover
from ..planar.labels import label_bytes
from ..planar.regions import RegionTree
from .layout import MARGIN

MOST_GROWTH = 8  # A cluster is at most this many times as large as a leaf may be.
_MOST_HOMES = 256  # Each takes a search. With leaves so small that there are more, there is no base.
_BYTES_PER_CELL = 1.0  # of `pattern_cells`, which counts about twice too many


class Base(NamedTuple):
    exponent: int  # It serves the distances below 2^exponent.
    cover: SparseCover
    label_bytes: float  # estimated


def choose_base(graph: Graph, tree: RegionTree, leaf_size: int, exponents: range, eps: float) -> Base | None:
    """The radius at which its labels and the patterns of the next scale are estimated to take the least room."""
    leaves = np.flatnonzero(tree.is_leaf & (tree.marked_count > 0))
    # Small components need no search, and share homes.
    alone = tree.parent[leaves] == 0
    homes = [tree.marked[slice(*tree.marked_run[leaf])] for leaf in leaves[~alone]]
    if len(homes) > _MOST_HOMES:
        return None
    small = np.flatnonzero(np.isin(tree.leaf_of_vertices(), leaves[alone])).astype(np.int32)
    matrix, most, nearby = graph.to_scipy(), MOST_GROWTH * leaf_size, []
    for home in homes:
        distance = dijkstra(matrix, indices=home, min_only=True)
        nearest = np.argsort(distance, kind="stable")[: most + 1].astype(np.int32)
        nearby.append((nearest, distance[nearest]))
    best = None
    for exponent in range(exponents.start + 1, exponents.stop + 1):
        radius = math.ldexp(1 + 2 * MARGIN, exponent)
        sizes = [int(np.searchsorted(distances, radius, "right")) for _, distances in nearby]
        if max(sizes, default=0) > most:
            break
        labels = sum(size * label_bytes(graph, size) for size in sizes) + len(small) * label_bytes(graph, leaf_size)
        cost = (
            labels
            + _BYTES_PER_CELL * pattern_cells(tree, np.full(len(tree.forest.root), math.ldexp(eps, exponent)))[1].sum()
        )
        if best is None or cost <= best[0]:
            best = cost, exponent, sizes, labels
    if best is None:
        return None
    _, exponent, sizes, labels = best
    members = [np.sort(nearest[:size]) for (nearest, _), size in zip(nearby, sizes, strict=True)] + [small] * bool(
        len(small)
    )
    home_of = np.full(graph.vertex_count, len(homes), np.int32)
    for number, home in enumerate(homes):
        home_of[home] = number
    return Base(
        exponent, SparseCover(offsets_of(np.array([*map(len, members)])), np.concatenate(members), home_of), labels
    )
