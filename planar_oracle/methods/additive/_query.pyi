from ...support.arrays import NamedArrays
from ..interface import Reader
from ..kernel import Kernel

class AdditiveKernel(Kernel):
    def __init__(self, arrays: NamedArrays, floor: bool, labels: Reader | None) -> None: ...
