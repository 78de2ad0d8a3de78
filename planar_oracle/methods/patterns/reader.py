"""Opening the default method's arrays."""

import numpy as np

from ...store import Attributes
from ...support.arrays import NamedArrays, stored
from ..ancestors import ancestor_table_length
from ..interface import Reader
from .encoding.layout import GROUP, SEGMENT, pendant_dtype
from .queries._compact import CompactKernel
from .queries._fast import FastKernel


def open_reader(arrays: NamedArrays, parameters: Attributes) -> Reader:
    """Check types and lengths. The kernels check those of narrowed arrays, and each stored index as they use it."""
    if parameters["word_bytes"] not in (2, 4, 8):
        raise ValueError(f"a word cannot have {parameters['word_bytes']} bytes")
    word = np.dtype(f"f{parameters['word_bytes']}")
    pendants = stored(arrays, "pendants/distances", pendant_dtype(word))
    segments = stored(arrays, "tree/segments", SEGMENT)
    stored(arrays, "pendants/parent", np.uint32, len(pendants))
    stored(arrays, "tree/ancestors", np.uint32, ancestor_table_length(len(segments)))
    stored(arrays, "tree/places", np.uint32, len(arrays["graph/degree"]))
    stored(arrays, "tree/groups", GROUP)
    stored(arrays, "tree/paths", np.uint32)
    stored(arrays, "records/rows", np.uint8)
    stored(arrays, "patterns/words", word)
    stored(arrays, "leaves/words", word)
    if "leaves/exits" in arrays:
        stored(arrays, "leaves/exits", np.uint32)
        return CompactKernel(arrays, parameters)
    stored(arrays, "leaves/depth", np.uint8)
    return FastKernel(arrays, parameters)
