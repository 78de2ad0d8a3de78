"""The rows of the file's structured arrays. `layout.pxd` has the same as C structs, and docs/format.md in words."""

import numpy as np

SLOT_BITS = 8

VERTEX = np.dtype([("place", "<u4"), ("pendant", "<u4")])
GROUP = np.dtype([("first_row", "<u8"), ("row_bytes", "<u4"), ("segment", "<u4")])
SEGMENT = np.dtype(
    [
        ("first_word", "<u8"),
        ("patterns", "<u4"),
        ("table", "<u4"),
        ("path", "<u4"),
        ("id_back", "<u4"),
        ("id_mask", "<u4"),
        ("depth", "<u2"),
        ("width", "<u2"),
    ]
)
