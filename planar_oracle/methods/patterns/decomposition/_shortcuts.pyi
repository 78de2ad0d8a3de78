from ....graph import Graph
from ....support.arrays import FloatArray, IndexArray
from .tree import SeparatorTree

class Eliminator:
    remaining: int
    def __init__(self, graph: Graph, tree: SeparatorTree) -> None: ...
    def eliminate_some(self) -> list[tuple[IndexArray, IndexArray, FloatArray]]: ...
