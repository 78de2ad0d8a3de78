from ...arrays import NamedArrays
from ...kernel import Kernel
from ..interface import Reader

class ScaleKernel(Kernel):
    def __init__(
        self, arrays: NamedArrays, first_exponent: int, margin: float, selector: Reader, additive: Reader
    ) -> None: ...
