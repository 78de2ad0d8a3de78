from ...support.arrays import NamedArrays
from ..kernel import Kernel

class PortalKernel(Kernel):
    def __init__(self, arrays: NamedArrays, word_size: int, unit: float, lift: float, floor: bool) -> None: ...
