"""The fringe: dead ends and chains of bends, which need no records because every path out passes one of two exits."""

from dataclasses import dataclass

import numpy as np

from ....graph import Graph
from ....support.arrays import AnyArray, FloatArray, IndexArray
from ._fringe import Peeler

# Two vertices of one piece are answered by climbing it, at most a link for each round of peeling.
MAX_HEIGHT = 24
MAX_PIECE = 255  # vertices, so that a link fits a byte


@dataclass(frozen=True)
class Fringe:
    """The vertices that were removed while they had one or two neighbours, which their *links* lead to.

    They form *pieces*, numbered in preorder, each with one or two *exits* in the core. Number 0 stands for every core
    vertex. A link is the difference of two numbers, or 0 if it leads out of the piece.
    """

    core: IndexArray  # the other vertices, ascending
    number: IndexArray  # (n,)
    exits: IndexArray  # (numbers, 2) positions in `core`; the same twice if there is one
    links: AnyArray  # (numbers, 2) uint8
    # From each vertex and, if the graph is directed, then to it. Infinite where there is no such way.
    reach: list[FloatArray]  # (numbers, 2) inside the piece, to each exit
    steps: list[FloatArray]  # (numbers, 2) along each link; out of the piece only if that has one exit

    @property
    def forked(self) -> int:
        """How many vertices have two exits."""
        return int(np.count_nonzero(self.exits[:, 0] != self.exits[:, 1]))


def peel_fringe(graph: Graph, chains: bool) -> tuple[Fringe, Graph]:
    """The fringe, and the core with the same distances, in linear time. Without `chains`, only trees are peeled."""
    peeler = Peeler(graph, 1 + chains, MAX_PIECE)
    for _ in range(MAX_HEIGHT):
        peeler.peel_round()
    number, exits, links = peeler.number_pieces()
    reach, steps = zip(*(peeler.measure(inward) for inward in range(1 + graph.directed)), strict=True)
    core = np.flatnonzero(number == 0).astype(np.int32)
    position = np.cumsum(number == 0, dtype=np.int32) - 1
    fringe = Fringe(core, number, position[exits], links, list(reach), list(steps))
    return fringe, Graph.from_edges(len(core), *peeler.core_edges(position))
