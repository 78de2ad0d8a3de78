from ...arrays import NamedArrays
from ...kernel import Kernel

def vector_code() -> str: ...

class PatternKernel(Kernel):
    def __init__(self, arrays: NamedArrays, word_size: int, scale: float, floor: bool) -> None: ...
