from ...arrays import NamedArrays
from ...kernel import Kernel
from ...store import Attributes

class CompactKernel(Kernel):
    def __init__(self, arrays: NamedArrays, parameters: Attributes) -> None: ...
