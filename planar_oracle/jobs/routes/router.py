"""Finding routes in one open oracle, from any thread."""

import math
import os
from threading import Lock
from typing import NamedTuple

import numpy as np

from ...graph import Graph
from ...support.arrays import FloatArray, IndexArray
from ..index import Index
from ._search import Search


class Route(NamedTuple):
    """Both arrays are empty if no path joins the ends."""

    vertices: IndexArray  # from the source to the target
    distances: FloatArray  # along the route, from the source to each of them

    @property
    def length(self) -> float:
        return float(self.distances[-1]) if len(self.distances) else math.inf


class Router:
    """Costs nothing until the first route, which decodes the graph."""

    def __init__(self, index: Index) -> None:
        self.index = index
        self._graph: Graph | None = None
        self._idle: list[Search] = []  # each has its own scratch space, and serves one thread at a time
        self._locks: dict[int, Lock] = {}  # by process, since a fork may copy a lock that is held

    @property
    def graph(self) -> Graph:
        with self._locks.setdefault(os.getpid(), Lock()):
            if self._graph is None:
                self._graph = self.index.graph()
            return self._graph

    def route(self, source: int, target: int) -> Route:
        """A route between two vertex numbers. Raises OracleFileError if the oracle proves to be damaged."""
        if self.index.distance(source, target) == math.inf:
            return Route(np.empty(0, np.int32), np.empty(0))
        graph = self.graph
        try:
            search = self._idle.pop()
        except IndexError:
            search = Search(graph, self.index.reader)
        with self.index.trusting():
            arcs = search.arcs(source, target)
        self._idle.append(search)
        return Route(np.append(np.int32(source), graph.head[arcs]), np.append(0.0, graph.weight[arcs].cumsum()))
