from ...arrays import FloatArray, IndexArray, NamedArrays
from ...kernel import Kernel
from ...store import Attributes

class Columns:
    def __init__(self, kernel: Kernel, arrays: NamedArrays, parameters: Attributes, targets: IndexArray) -> None: ...
    def fill(self, sources: IndexArray, out: FloatArray) -> None: ...
