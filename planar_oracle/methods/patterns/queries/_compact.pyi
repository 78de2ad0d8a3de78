from ....store import Attributes
from ....support.arrays import NamedArrays
from ...kernel import Kernel

class CompactKernel(Kernel):
    def __init__(self, arrays: NamedArrays, parameters: Attributes) -> None: ...
