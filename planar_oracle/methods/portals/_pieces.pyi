import numpy as np
from numpy.typing import NDArray

from ...graph import Graph
from ...support.arrays import AnyArray, FloatArray, IndexArray, OffsetArray

def reach(graph: Graph, sources: AnyArray, is_portal: NDArray[np.bool_]) -> NDArray[np.bool_]: ...
def essential(tail: IndexArray, head: IndexArray, length: FloatArray, marks: FloatArray) -> OffsetArray: ...
