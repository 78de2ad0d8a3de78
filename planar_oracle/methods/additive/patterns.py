"""Approximate patterns, their encodings, and the patterns that they induce."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import FloatArray, IndexArray
from ...support.parallel import for_each
from ._patterns import match, min_plus

_STEPS_PER_CALL = 1 << 25  # Ctrl-C is noticed between calls.


@dataclass(frozen=True)
class Encodings:
    """Vector i is encoded as (offset[i], pattern[i]): the paper's T21. T22 has nothing to do, as pairs need no id."""

    patterns: IndexArray  # (patterns, portals) decoded, each with least entry 0
    offset: IndexArray  # (vectors,)
    pattern: IndexArray  # (vectors,)

    def decode(self) -> IndexArray:
        """(vectors, portals)"""
        return self.offset[:, None] + self.patterns[self.pattern]


def in_units(distances: FloatArray, unit: float) -> IndexArray:
    """The paper's rounding up to a multiple of delta."""
    # The quotient of a tiny distance may underflow to 0.
    return np.maximum(np.ceil(distances / unit), distances > 0).astype(np.int32, order="C")


def encode(vectors: IndexArray, tolerance: int) -> Encodings:
    """Share patterns so that vectors <= decode() <= vectors + tolerance, in every coordinate."""
    founder, offset, pattern = match(vectors, tolerance)
    patterns = vectors[founder]
    return Encodings(patterns - patterns.min(axis=1, keepdims=True), offset, pattern)


def compose(patterns: IndexArray, onward: IndexArray, threads: int | None = 1) -> IndexArray:
    """result[i, j] = min(patterns[i] + onward[:, j]).

    With distances from the patterns' portals to others, these are the induced patterns (def:patter-induced). With
    the transposed patterns of a separator's other side, it is T3 (def:encoding-dist).
    """
    width = onward.shape[1]
    patterns, onward = np.ascontiguousarray(patterns), np.ascontiguousarray(np.pad(onward, ((0, 0), (0, -width % 16))))
    out = np.empty((len(patterns), onward.shape[1]), np.int32)
    rows = max(1, _STEPS_PER_CALL // max(onward.size, 1))  # A side may have no marked vertex, and so no pattern.
    for_each(
        lambda at: min_plus(patterns[at : at + rows], onward, out[at : at + rows]), range(0, len(out), rows), threads
    )
    return np.ascontiguousarray(out[:, :width])
