"""Names for the kinds of array that travel between modules."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

AnyArray: TypeAlias = NDArray[Any]
IndexArray: TypeAlias = NDArray[np.int32]  # vertices or tree nodes
OffsetArray: TypeAlias = NDArray[np.int64]  # positions in another array
FloatArray: TypeAlias = NDArray[np.float64]
NamedArrays: TypeAlias = Mapping[str, AnyArray]  # by path in the oracle file, such as "graph/head"


def offsets_of(sizes: AnyArray) -> OffsetArray:
    """The (len(sizes) + 1,) bounds of consecutive slices with these sizes."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, dtype=np.int64, out=offsets[1:])
    return offsets


def narrowed(values: AnyArray) -> AnyArray:
    """Whole numbers, none negative, in the narrowest unsigned type that holds them."""
    return values.astype(np.min_scalar_type(int(values.max(initial=0))))
