from threading import Event

from ...graph import Graph
from ...support.arrays import AnyArray, FloatArray
from .pieces import Separator

class Search:
    def __init__(self, graph: Graph, marked: range, stop: Event) -> None: ...
    def triangle(self) -> FloatArray: ...

class CoverSearch(Search):
    def cover(self, separator: Separator, error: float, thinning: float) -> tuple[AnyArray, AnyArray]: ...
