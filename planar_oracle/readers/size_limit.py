"""Refusing a graph that cannot fit, before it takes the memory."""

from ..errors import InputError
from ..memory import memory_limit

# Less than reading and building take at their peak, so that no graph that fits is refused.
VERTEX_BYTES, EDGE_BYTES = 80, 80


class SizeLimit:
    def __init__(self) -> None:
        self._bytes = memory_limit(None)

    def check(self, place: str, vertices: int = 0, edges: int = 0) -> None:
        if (needed := vertices * VERTEX_BYTES + edges * EDGE_BYTES) > self._bytes:
            size = f"{vertices:,} vertices and " * bool(vertices) + f"{edges:,} edges"
            raise InputError(
                f"{place}: {size} would need about {needed / 1e9:,.1f} GB of memory, "
                f"and the limit is {self._bytes / 1e9:,.1f} GB."
            )
