"""Refusing a graph whose separators are too wide for the memory, before that memory is taken."""

import math

from ...graph import Graph
from ...support.memory import BYTES_PER_VERTEX, memory_limit, too_large
from ..interface import BuildSettings
from .decomposition.minor import MINOR_VERTICES, small_minor, widest_front
from .decomposition.ordering import elimination_order
from .decomposition.tree import SeparatorTree, separator_tree

_BYTES_PER_RECORD = 4
_BYTES_PER_CELL = 12  # of the triangle in which vertices are eliminated
_MOST_PORTALS_PER_RECORD = 32
_REMEDY = "This method suits graphs with small separators, such as roads and meshes. Use a part of the graph"


class Allowance:
    """Each check raises InputError if the estimate passes the limit."""

    def __init__(self, graph: Graph, settings: BuildSettings) -> None:
        self._limit = memory_limit(settings.max_memory)
        self._sides = 1 + graph.directed
        self._settled = float(BYTES_PER_VERTEX * graph.vertex_count)

    def check_graph(self, core: Graph, leaf_size: int) -> None:
        """Ordering a large tangle would itself take minutes, so a suspect is first judged by a minor."""
        if (
            core.vertex_count > 2 * MINOR_VERTICES
            and _BYTES_PER_CELL * widest_front(core.skeleton()) ** 2 > self._limit
        ):
            minor = small_minor(core.skeleton())
            tree = separator_tree(minor, elimination_order(minor), leaf_size)
            self._check_width(tree, core.vertex_count / minor.vertex_count)

    def check_tree(self, tree: SeparatorTree) -> None:
        self._settled += self._check_width(tree, 1)

    def check_patterns(self, bytes_so_far: int, share_done: float) -> None:
        """How well patterns are shared is known only as they are made."""
        if self._settled + bytes_so_far > self._limit:
            estimate = self._settled + bytes_so_far / share_done
            raise too_large("the patterns of this graph", estimate, self._limit, "Use a larger --eps")

    def settle(self, pattern_bytes: int) -> None:
        self._settled += pattern_bytes

    def _check_width(self, tree: SeparatorTree, vertices_each: float) -> float:
        """The bytes that stay to the end of the build. Each vertex of `tree` may stand for several."""
        widening = math.sqrt(vertices_each)  # as in a planar graph; in a tangle, separators grow faster
        height = int(widening * tree.height)
        segments = -(-tree.size // _MOST_PORTALS_PER_RECORD) * ~tree.is_leaf
        records = _BYTES_PER_RECORD * vertices_each * widening * float(segments @ tree.region_size.astype(float))
        estimate = self._settled + self._sides * (records + _BYTES_PER_CELL * height**2 / 2)
        if estimate > self._limit:
            cause = f"this graph, with some {height:,} portals above one vertex,"
            raise too_large(cause, estimate, self._limit, _REMEDY)
        return self._sides * records
