from ..arrays import FloatArray, IndexArray
from ..graph import Graph
from .tree import SeparatorTree

class Eliminator:
    remaining: int
    def __init__(self, graph: Graph, tree: SeparatorTree) -> None: ...
    def eliminate_some(self) -> tuple[IndexArray, IndexArray, FloatArray]: ...
