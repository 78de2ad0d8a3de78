"""The undirected weighted graph that every method is built from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..support.arrays import AnyArray, FloatArray, IndexArray, NamedArrays, OffsetArray, narrowed, offsets_of

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MAX_VERTICES = 100_000_000
# Between these, no sum of weights overflows a float64 and no share of one underflows.
MIN_WEIGHT, MAX_WEIGHT = 1e-200, 1e200


@dataclass(frozen=True)
class Graph:
    """Vertices are 0 .. n-1. Each edge is two arcs, sorted by tail and then head; no loops, no parallel edges."""

    first_out: OffsetArray  # (n + 1,) slices of `head` and `weight`
    head: IndexArray  # (2 * edges,)
    weight: FloatArray  # (2 * edges,) finite, 0 or more

    @classmethod
    def from_edges(cls, vertex_count: int, tail: AnyArray, head: AnyArray, weight: AnyArray) -> Graph:
        """Make every edge two-way, drop loops, and keep the lightest of parallel edges. The caller has validated."""
        tail, head = tail.astype(np.int64), head.astype(np.int64)
        proper = tail != head
        key = (np.minimum(tail, head) << 32 | np.maximum(tail, head))[proper]
        order = np.argsort(key)
        key = key[order]
        starts = np.flatnonzero(np.diff(key, prepend=-1))
        # Adding 0.0 turns -0.0 into 0.0.
        lightest = np.minimum.reduceat(weight[proper][order].astype(np.float64), starts) + 0.0
        key = key[starts]
        key = np.concatenate([key, (key & 0xFFFFFFFF) << 32 | key >> 32])
        order = np.argsort(key)
        key = key[order]
        first_out = offsets_of(np.bincount(key >> 32, minlength=vertex_count))
        return cls(first_out, (key & 0xFFFFFFFF).astype(np.int32), np.tile(lightest, 2)[order])

    @property
    def vertex_count(self) -> int:
        return len(self.first_out) - 1

    @property
    def edge_count(self) -> int:
        return len(self.head) // 2

    @property
    def integral(self) -> bool:
        """Whether every weight, and so every distance, is a whole number."""
        return bool(np.all(self.weight == np.floor(self.weight)))

    def tails(self) -> IndexArray:
        """The tail of each arc."""
        return np.repeat(np.arange(self.vertex_count, dtype=np.int32), np.diff(self.first_out))

    def edges(self) -> tuple[IndexArray, IndexArray, FloatArray]:
        """Each edge once, as (lower end, higher end, weight)."""
        tail = self.tails()
        forward = tail < self.head
        return tail[forward], self.head[forward], self.weight[forward]

    def subgraph(self, vertices: IndexArray) -> Graph:
        """The graph induced by `vertices`, in which vertex i is `vertices[i]`."""
        renamed = np.full(self.vertex_count, -1, np.int32)
        renamed[vertices] = np.arange(len(vertices), dtype=np.int32)
        tail, head, weight = self.edges()
        tail, head = renamed[tail], renamed[head]
        inside = (tail >= 0) & (head >= 0)
        return Graph.from_edges(len(vertices), tail[inside], head[inside], weight[inside])

    def component(self, start: int, stop: int) -> Graph:
        """`subgraph` of the vertices start .. stop - 1, which no edge leaves, in time linear in their own size."""
        first_out = self.first_out[start : stop + 1]
        arcs = slice(first_out[0], first_out[-1])
        return Graph(first_out - first_out[0], self.head[arcs] - start, self.weight[arcs])

    def to_scipy(self) -> csr_array[np.float64, tuple[int, int]]:
        """A symmetric matrix in which a stored zero is an edge of weight zero."""
        from scipy.sparse import csr_array

        n = self.vertex_count
        return csr_array((self.weight, self.head, self.first_out.astype(np.int32)), shape=(n, n))

    def to_arrays(self) -> dict[str, AnyArray]:
        """The graph as the file stores it: each edge once, in the narrowest types that lose nothing."""
        tail, head, weight = self.edges()
        whole = self.integral and weight.max(initial=0) < 2**32
        if np.all(weight == weight[:1]):
            weight = weight[:1]
        # Neighbours mostly have near numbers. A gap too wide for the cheapest type is 0, and listed apart.
        gap = head - tail
        size = min((1, 2, 4), key=lambda size: size * len(gap) + 4 * np.count_nonzero(gap >= 256**size))
        far = gap >= 256**size
        return {
            "graph/degree": narrowed(np.bincount(tail, minlength=self.vertex_count)),
            "graph/gap": narrowed(np.where(far, 0, gap)),
            "graph/far_gap": narrowed(gap[far]),
            "graph/weight": narrowed(weight) if whole else weight,
        }

    @classmethod
    def from_arrays(cls, arrays: NamedArrays) -> Graph:
        """The inverse of `to_arrays`. Raises ValueError if the arrays are not a graph."""
        from ._graph import unpack  # Not at the top, where every query would wait for it.

        degree, gap, far_gap, weight = (arrays[f"graph/{name}"] for name in ("degree", "gap", "far_gap", "weight"))
        if not np.all(np.isfinite(weight) & (weight >= 0)):
            raise ValueError("a stored weight is negative or not finite")
        return cls(*unpack(degree, gap, far_gap, np.broadcast_to(weight.astype(np.float64, copy=False), len(gap))))
