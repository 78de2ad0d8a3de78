import numpy as np
from numpy.typing import NDArray

from ...support.arrays import FloatArray, OffsetArray

def cover_forest(
    parent: OffsetArray, step: FloatArray, children_first: OffsetArray, radius: float
) -> NDArray[np.bool_]: ...
