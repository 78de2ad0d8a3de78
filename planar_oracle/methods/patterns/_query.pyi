from ...arrays import NamedArrays
from ...kernel import Kernel
from ...store import Attributes

def vector_code() -> str: ...

class FastKernel(Kernel):
    def __init__(self, arrays: NamedArrays, parameters: Attributes) -> None: ...
