from ...support.arrays import NamedArrays
from ..interface import Reader
from ..kernel import Kernel

class ScaleKernel(Kernel):
    def __init__(
        self, arrays: NamedArrays, first_exponent: int, margin: float, selector: Reader, additive: Reader
    ) -> None: ...
