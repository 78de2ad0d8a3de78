"""What the writer and the reader of a file agree on. See docs/format.md."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import xxhash

from ..arrays import AnyArray

FORMAT_NAME = "planar-oracle"
FORMAT_VERSION = 1
ALIGNMENT = 64  # bytes: a cache line
CHECKSUM = "xxh3_64"  # the attribute of each dataset that holds its checksum

Attributes: TypeAlias = Mapping[str, str | int | float]


def checksum(array: AnyArray) -> int:
    """The checksum of a contiguous array's bytes."""
    return xxhash.xxh3_64_intdigest(array.reshape(-1).view(np.uint8).data)
