from ...support.arrays import NamedArrays
from ..kernel import Kernel

class AdditiveKernel(Kernel):
    def __init__(self, arrays: NamedArrays, floor: bool) -> None: ...
