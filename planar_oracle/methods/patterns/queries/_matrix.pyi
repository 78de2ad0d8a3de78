from ....store import Attributes
from ....support.arrays import FloatArray, IndexArray, NamedArrays
from ...kernel import Kernel

class Columns:
    def __init__(self, kernel: Kernel, arrays: NamedArrays, parameters: Attributes, targets: IndexArray) -> None: ...
    def fill(self, sources: IndexArray, out: FloatArray) -> None: ...
