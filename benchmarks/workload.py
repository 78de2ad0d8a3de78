"""The pairs that contestants answer, as (2, pairs) arrays of vertex numbers."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from planar_oracle.graph import Graph
from planar_oracle.support.arrays import AnyArray

BALL = 1_000  # vertices
_PAIRS_PER_BALL = 1_000


class Workload(NamedTuple):
    graph: Graph
    random: AnyArray
    near: AnyArray


def workload(graph: Graph, pairs: int) -> Workload:
    random = np.random.default_rng(0)
    return Workload(graph, random.integers(graph.vertex_count, size=(2, pairs)), _near_pairs(graph, pairs, random))


def _near_pairs(graph: Graph, pairs: int, random: np.random.Generator) -> AnyArray:
    """Both ends are among the BALL vertices closest to a random centre. Shuffled, so that no ball stays in cache."""
    matrix = graph.to_scipy()
    radius = np.inf
    batches = []
    for centre in random.integers(graph.vertex_count, size=-(-pairs // _PAIRS_PER_BALL)).tolist():
        # The last ball's radius is a guess that saves most of a full search.
        for limit in (2 * radius, 8 * radius, np.inf):
            (row,) = dijkstra(matrix, indices=[centre], limit=limit)
            reached = np.flatnonzero(np.isfinite(row))
            if len(reached) >= BALL:
                break
        ball = reached[np.argsort(row[reached], kind="stable")[:BALL]]
        radius = row[ball[-1]]
        batches.append(random.choice(ball, (2, _PAIRS_PER_BALL)))
    return np.concatenate(batches, axis=1).take(random.permutation(pairs), axis=1)
