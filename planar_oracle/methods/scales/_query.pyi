from ...support.arrays import IndexArray, NamedArrays, OffsetArray
from ..interface import Reader
from ..kernel import Kernel

class ScaleKernel(Kernel):
    def __init__(
        self,
        arrays: NamedArrays,
        first_exponent: int,
        margin: float,
        selector: Reader,
        additive: Reader,
        exact: Reader | None,
        exact_clusters: int,
    ) -> None: ...
    def winners(self, sources: IndexArray, targets: IndexArray) -> OffsetArray: ...
