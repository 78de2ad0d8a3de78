"""How many approximate patterns (`def:appx-pattern`) a face has, beside the bound of `lm:pattern-bound`."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from planar_oracle.graph.generate import grid
from planar_oracle.support.arrays import AnyArray, FloatArray

STEPS = (1, 4)  # the lemma's g: neighbouring portals are at most g times delta apart


class Count(NamedTuple):
    portals: int
    steps: int
    patterns: int

    @property
    def bound(self) -> int:
        """Sauer and Shelah's, for Li and Parter's VC dimension of 3 over (k - 1)(2g + 1) distance indices."""
        return sum(math.comb((self.portals - 1) * (2 * self.steps + 1), size) for size in range(4))


def count_patterns(side: int, portal_counts: Sequence[int]) -> Iterator[Count]:
    """Over all vertices of a square grid with random weights, for portals spread evenly round its outer face."""
    matrix, face = grid(side, side).graph.to_scipy(), outer_face(side)
    for count in portal_counts:
        portals = face[np.arange(count) * len(face) // count]
        distances = np.asarray(dijkstra(matrix, indices=portals))
        widest = distances[np.arange(count - 1), portals[1:]].max()
        for steps in STEPS:
            yield Count(count, steps, distinct_patterns(distances, widest / steps))


def outer_face(side: int) -> AnyArray:
    """The vertices on the rim of a square grid, in order."""
    vertices = np.arange(side * side).reshape(side, side)
    return np.concatenate([np.rot90(vertices, turns)[0, :-1] for turns in range(4)])


def distinct_patterns(distances: FloatArray, delta: float) -> int:
    """`distances` is (portals, vertices). A pattern is their differences, each rounded up to a multiple of delta."""
    patterns = np.ceil(np.diff(distances, axis=0) / delta).astype(np.int16)
    return len({pattern.tobytes() for pattern in patterns.T})
