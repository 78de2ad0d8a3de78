from collections.abc import Sequence

from ....store import Attributes
from ....support.arrays import NamedArrays
from ...kernel import Kernel

class CompactKernel(Kernel):
    def __init__(self, sides: Sequence[NamedArrays], parameters: Attributes) -> None: ...
