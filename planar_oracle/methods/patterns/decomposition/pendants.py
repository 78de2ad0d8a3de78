"""Pendant trees: the dead ends, which need no labels because every path out of one passes its anchor."""

from dataclasses import dataclass

import numpy as np

from ....graph import Graph
from ....support.arrays import FloatArray, IndexArray
from ._pendants import peel

# Two vertices of one tree are answered by walking it, so what lies further from a tip stays in the core.
MAX_HEIGHT = 24


@dataclass(frozen=True)
class Pendants:
    """Pendant 0 stands for every core vertex. The others are numbered so that a parent precedes its children."""

    core: IndexArray  # the vertices that are not pendant, ascending
    anchor: IndexArray  # (n,) the core vertex that each vertex hangs from, or is, as a position in `core`
    number: IndexArray  # (n,) the pendant that each vertex is
    parent: IndexArray  # (pendants,)
    step: FloatArray  # (pendants,) the distance to the parent
    reach: FloatArray  # (pendants,) the distance to the anchor


def peel_pendants(graph: Graph) -> Pendants:
    """Split the graph into a core and the trees that hang from it, in linear time."""
    anchor, number, parent, step, reach = peel(graph.first_out, graph.head, graph.weight, MAX_HEIGHT)
    in_core = number == 0
    position = np.cumsum(in_core, dtype=np.int32) - 1
    return Pendants(np.flatnonzero(in_core).astype(np.int32), position[anchor], number, parent, step, reach)
