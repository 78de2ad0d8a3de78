"""Filled graphs: a region, with a small minor in place of everything in its holes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...graph import Graph
from ...support.arrays import AnyArray, FloatArray, IndexArray
from ...support.parallel import for_each
from ._filling import Search, splice_chains

_VERTICES_PER_TASK = 100_000


@dataclass(frozen=True)
class FilledGraph:
    """A connected minor of the input. Each edge is as long as a real path, so no distance is below the truth."""

    graph: Graph
    names: IndexArray  # ascending: what the caller calls each vertex. All arguments are such names.

    def distances(self, sources: IndexArray, targets: IndexArray, threads: int | None) -> FloatArray:
        """(sources, targets). Each search stops at its last target."""
        starts, ends = self.locate(sources), self.locate(targets)
        out = np.empty((len(starts), len(ends)))

        def search(rows: slice) -> None:
            Search(self.graph).distances(starts[rows], ends, out[rows])

        for_each(search, self._shares(len(starts)), threads)
        return out

    def minor(self, terminals: IndexArray, kept: IndexArray, threads: int | None) -> FilledGraph:
        """The distance-preserving minor for `terminals`, joined to the subgraph on `kept`.

        It is the union of a shortest path between every two terminals, less the other vertices of degree two.
        """
        ends = self.locate(terminals)
        tail, head = self.graph.tails(), self.graph.head
        fixed = np.zeros(len(self.names), bool)
        fixed[self.locate(kept)] = True
        used = fixed[tail] & fixed[head]
        fixed[ends] = True

        def search(rows: slice) -> None:
            Search(self.graph).mark_paths(ends, rows.start, rows.stop, used.view(np.uint8))

        for_each(search, self._shares(len(ends) - 1), threads)
        paths = Graph.from_edges(len(self.names), tail[used], head[used], self.graph.weight[used])
        return _without_chains(paths, self.names, fixed)

    def locate(self, names: IndexArray) -> IndexArray:
        """The vertices of `graph` that have these names."""
        return np.searchsorted(self.names, names).astype(np.int32)

    def _shares(self, searches: int) -> list[slice]:
        size = max(1, _VERTICES_PER_TASK // len(self.names))
        return [slice(start, min(start + size, searches)) for start in range(0, searches, size)]


def _without_chains(graph: Graph, names: IndexArray, fixed: AnyArray) -> FilledGraph:
    """Each vertex that is not `fixed` has no edge, or lies within a simple path between two that are."""
    # Chains that tie become parallel edges, and merging those can make new chains.
    while not (stays := fixed | (np.diff(graph.first_out) > 2)).all():
        tail, head, weight = splice_chains(graph.first_out, graph.head, graph.weight, stays.view(np.uint8))
        renamed = np.cumsum(stays) - 1
        graph = Graph.from_edges(int(stays.sum()), renamed[tail], renamed[head], weight)
        names, fixed = names[stays], fixed[stays]
    return FilledGraph(graph, names)
