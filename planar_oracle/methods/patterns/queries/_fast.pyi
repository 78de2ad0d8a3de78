from collections.abc import Sequence

from ....store import Attributes
from ....support.arrays import FloatArray, IndexArray, NamedArrays
from ...kernel import Kernel

def vector_code() -> str: ...

class FastKernel(Kernel):
    def __init__(self, sides: Sequence[NamedArrays], parameters: Attributes) -> None: ...
    def fill_tile(self, sources: IndexArray, targets: IndexArray, out: FloatArray, /) -> None: ...
