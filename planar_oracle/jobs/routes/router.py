"""Finding routes in one open oracle, from any thread."""

import math
from typing import NamedTuple

import numpy as np

from ...graph.network import UNITS
from ...support.arrays import FloatArray, IndexArray
from ..index import Index
from ._search import Search


class Route(NamedTuple):
    """Both arrays are empty if no path joins the ends."""

    vertices: IndexArray  # from the source to the target
    distances: FloatArray  # along the route, from the source to each of them
    measures: dict[str, FloatArray]  # the same in metres and in seconds, if the oracle has both

    @property
    def length(self) -> float:
        return float(self.distances[-1]) if len(self.distances) else math.inf


class Router:
    """Costs nothing until the first route, which decodes the graph."""

    def __init__(self, index: Index) -> None:
        self.index = index
        self._idle: list[Search] = []  # each has its own scratch space, and serves one thread at a time

    def route(self, source: int, target: int) -> Route:
        """A route between two vertex numbers. Raises OracleFileError if the oracle proves to be damaged."""
        if self.index.distance(source, target) == math.inf:
            return Route(np.empty(0, np.int32), np.empty(0), {})
        network = self.index.network()
        graph = network.graph
        try:
            search = self._idle.pop()
        except IndexError:
            search = Search(graph, self.index.reader)
        with self.index.trusting():
            arcs = search.arcs(source, self.index.arrivals(np.array([target], np.int32))[0])
        self._idle.append(search)
        vertices = np.append(np.int32(source), graph.head[arcs])
        if splits := network.splits:
            vertices = np.where(
                vertices < network.id_count, vertices, splits.owner[(vertices - network.id_count).clip(0)]
            )
            moved = vertices[1:] != vertices[:-1]
            vertices, arcs = vertices[np.append(True, moved)], arcs[moved]
        distances = np.append(0.0, graph.weight[arcs].cumsum())
        if network.other is None:
            return Route(vertices, distances, {})
        other = np.append(0.0, network.other[arcs].cumsum())
        return Route(
            vertices, distances, {unit: (distances if unit == network.unit else other).round(3) for unit in UNITS}
        )
