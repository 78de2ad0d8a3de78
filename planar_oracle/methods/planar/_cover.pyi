from ...graph import Graph
from ...support.arrays import IndexArray

class Carver:
    clusters: list[IndexArray]
    home: IndexArray
    def __init__(
        self, graph: Graph, parent: IndexArray, band: IndexArray, radius: float, step: float, span: float
    ) -> None: ...
    def carve(self, zone: IndexArray, band: int) -> None: ...
