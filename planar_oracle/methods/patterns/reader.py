"""Opening the default method's arrays."""

import numpy as np
from numpy.typing import DTypeLike

from ...arrays import NamedArrays, stored
from ...decomposition.ancestors import ancestor_table_length
from ...patterns.layout import GROUP, SEGMENT, VERTEX
from ...patterns.tables import sum_dtype
from ...store import Attributes
from ..interface import Reader
from ._query import PatternKernel


def open_reader(arrays: NamedArrays, parameters: Attributes) -> Reader:
    """Check types and lengths. The kernel checks each stored index as it uses it."""
    word_size = int(parameters["word_bytes"])
    if word_size not in (2, 4, 8):
        raise ValueError(f"a word cannot have {word_size} bytes")
    word = np.dtype(f"f{word_size}")
    pendants, segments = len(arrays["pendants/parent"]), len(arrays["tree/segments"])
    expected: dict[str, tuple[DTypeLike, int | None]] = {
        "tree/vertices": (VERTEX, len(arrays["graph/degree"])),
        "tree/groups": (GROUP, None),
        "tree/segments": (SEGMENT, None),
        "tree/paths": (np.uint32, None),
        "tree/ancestors": (np.uint32, ancestor_table_length(segments)),
        "pendants/parent": (np.uint32, None),
        "pendants/step": (word, pendants),
        "pendants/reach": (word, pendants),
        "leaves/first_cell": (np.uint32, None),
        "leaves/cells": (word, None),
        "records/rows": (np.uint8, None),
        "patterns/words": (word, None),
        "tables/sums": (sum_dtype(word_size), None),
    }
    checked = {name: stored(arrays, name, dtype, length) for name, (dtype, length) in expected.items()}
    return PatternKernel(checked, word_size, float(parameters["scale"]), bool(parameters["floor"]))
