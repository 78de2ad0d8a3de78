from ..graph import Graph
from ..graph.spots import Gates, Neighbours
from ..support.arrays import FloatArray, IndexArray

DECAYS: tuple[str, ...]

class Tally:
    def __init__(
        self,
        origins: Gates,
        ends: Gates,
        beside: Neighbours,
        vertex_count: int,
        values: FloatArray,
        from_sources: bool,
        limit: float,
        decay: str,
    ) -> None: ...

class Balls:
    def __init__(self, graph: Graph) -> None: ...
    def reach(
        self, gates: Gates, start: int, limit: float, enough: int
    ) -> tuple[IndexArray, IndexArray, FloatArray]: ...
    def tally(self, job: Tally, start: int, stop: int, out: FloatArray) -> int: ...

def tally_rows(distances: FloatArray, values: FloatArray, limit: float, decay: str) -> FloatArray: ...
