from ..graph import Graph
from ..graph.spots import Gates
from ..support.arrays import AnyArray, FloatArray

class NearestOrigins:
    labels: AnyArray
    def __init__(self, graph: Graph, gates: Gates, k: int, limit: float) -> None: ...
    def advance(self) -> bool: ...

def round_up_to_digits(values: FloatArray, digits: int) -> None: ...
