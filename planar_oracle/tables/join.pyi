import numpy as np
from numpy.typing import NDArray

from ..arrays import FloatArray, OffsetArray

def csv_rows(
    data: NDArray[np.uint8], start: OffsetArray, end: OffsetArray, first_cell: OffsetArray, width: int, last: FloatArray
) -> bytes:
    """Each row, cut or padded to `width` cells, and then its number in `last`."""

def number_text(value: float) -> str:
    """A whole number as an integer, any other in the shortest form that reads back the same."""
