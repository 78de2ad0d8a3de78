"""A graph with what real streets add to it: several vertices for one id, and a second measure of each arc."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..support.arrays import AnyArray, FloatArray, IndexArray, NamedArrays, OffsetArray, ranges, stored
from .graph import Graph, pack_weights

UNITS = ("metres", "seconds")


@dataclass(frozen=True)
class Splits:
    """Where turns are restricted, or a route may not pass through, an id has several vertices.

    Routes from id i leave from vertex i. The other vertices come after those of all n ids.
    """

    owner: IndexArray  # (vertices - n,) the id of each further vertex
    arrival: IndexArray  # (n,) the vertex at which routes to each id end

    def to_arrays(self) -> dict[str, AnyArray]:
        return {"splits/owner": self.owner, "splits/arrival": self.arrival}

    @classmethod
    def from_arrays(cls, arrays: NamedArrays, id_count: int) -> Splits | None:
        """Checks only types and lengths."""
        further = len(arrays["graph/degree"]) - id_count
        if not further:
            return None
        return cls(
            stored(arrays, "splits/owner", np.int32, further), stored(arrays, "splits/arrival", np.int32, id_count)
        )


@dataclass(frozen=True)
class Network:
    graph: Graph
    splits: Splits | None = None
    unit: str | None = None  # of the weights: one of UNITS, if it is known
    other: FloatArray | None = None  # by arc: its measure in the other of UNITS

    @property
    def id_count(self) -> int:
        return len(self.splits.arrival) if self.splits else self.graph.vertex_count

    def owners(self) -> IndexArray:
        """The id of each vertex."""
        ids = np.arange(self.id_count, dtype=np.int32)
        return np.append(ids, self.splits.owner) if self.splits else ids

    def owners_of(self, vertices: IndexArray) -> IndexArray:
        """`owners` for some vertices, in time that follows their number."""
        further = vertices - self.id_count
        return np.where(further < 0, vertices, self.splits.owner[further.clip(0)]) if self.splits else vertices

    def arrivals(self) -> IndexArray:
        """The vertex at which routes to each id end."""
        return self.splits.arrival if self.splits else self.owners()

    def streets(self) -> Graph:
        """The graph on the ids, in which every turn is allowed."""
        return self._streets

    @cached_property
    def _streets(self) -> Graph:
        return self.graph.renamed(self.owners(), self.id_count) if self.splits else self.graph

    def arcs_along(self, tail: AnyArray, head: AnyArray) -> tuple[OffsetArray, OffsetArray]:
        """Every arc of the graph, open or not, from id tail[i] to id head[i]: as i, ascending, and the arc."""
        if not self.splits:
            arcs = self.graph.find_arcs(tail, head)
            return np.flatnonzero(arcs >= 0), arcs[arcs >= 0]
        (streets, arcs), wanted = self._arcs_by_street, tail.astype(np.int64) << 32 | head
        start = np.searchsorted(streets, wanted)
        count = (np.searchsorted(streets, wanted, "right") - start) * (tail != head)
        return np.repeat(np.arange(len(wanted)), count), arcs[ranges(start, count)]

    @cached_property
    def _arcs_by_street(self) -> tuple[OffsetArray, OffsetArray]:
        owner = self.owners().astype(np.int64)
        streets = owner[self.graph.tails()] << 32 | owner[self.graph.head]
        return streets[order := np.argsort(streets, kind="stable")], order

    def components(self) -> IndexArray:
        """For each id, its strongly connected component among the streets."""
        if not (streets := self.streets()).directed:
            from ._graph import components

            return components(streets.first_out, streets.head, streets.weight)
        from scipy.sparse.csgraph import connected_components

        return np.asarray(connected_components(streets.to_scipy(), connection="strong")[1], np.int32)

    def components_by_size(self) -> IndexArray:
        """`components`, numbered from the largest down."""
        component = self.components()
        return np.argsort(np.argsort(-np.bincount(component), kind="stable")).astype(np.int32)[component]

    def largest_component(self) -> AnyArray:
        """Whether each id is in the largest set of ids that all reach each other."""
        if not self.graph.directed:
            return np.asarray(self.components_by_size() == 0)
        from scipy.sparse.csgraph import breadth_first_order, connected_components

        matrix = self.graph.to_scipy()
        component = connected_components(matrix, connection="strong")[1]
        inside: AnyArray = component == np.bincount(component).argmax()
        if not self.splits:
            return inside
        reached, reaching = np.zeros((2, len(inside)), bool)
        for marks, arcs in ((reached, matrix), (reaching, matrix.T.tocsr())):
            marks[breadth_first_order(arcs, int(inside.argmax()), return_predecessors=False)] = True
        return np.asarray(reaching[: self.id_count] & reached[self.splits.arrival])

    def to_arrays(self) -> dict[str, AnyArray]:
        arrays = self.graph.to_arrays() | (self.splits.to_arrays() if self.splits else {})
        if self.other is not None:
            # It is only ever summed along one route, for which seven digits are plenty.
            tail, head, _ = self.graph.edges()
            other = self.other.astype(np.float32).astype(np.float64)
            arrays |= pack_weights(
                "other", *(other[self.graph.find_arcs(*ends)] for ends in ((tail, head), (head, tail)))
            )
        return arrays

    @classmethod
    def from_arrays(cls, arrays: NamedArrays, id_count: int, directed: bool, unit: str | None) -> Network:
        """The inverse of `to_arrays`. Raises ValueError if the arrays do not agree."""
        graph, splits = Graph.from_arrays(arrays, directed), Splits.from_arrays(arrays, id_count)
        if splits and (
            splits.owner.view("u4").max() >= id_count or splits.arrival.view("u4").max() >= graph.vertex_count
        ):
            raise ValueError("a stored vertex is out of range")
        if unit not in (None, *UNITS):
            raise ValueError("its unit is unknown")
        other = Graph.from_arrays(arrays, weights="other").weight if unit and "other/weight" in arrays else None
        return cls(graph, splits, unit, other)
