"""The rows of the file's structured arrays. `layout.pxd` has the same as C structs, and docs/format.md in words."""

import numpy as np

# A core vertex's *place* is its group << SLOT_BITS | its slot there. A pendant's is PENDANT | its number.
SLOT_BITS = 8
PENDANT = 1 << 31
MAX_DEPTH = 4096  # segments on a root path (PDO_MAX_KEYS)

GROUP = np.dtype([("first_row", "<u8"), ("row_bytes", "<u4"), ("segment", "<u4")])
SEGMENT = np.dtype(
    [
        ("first_word", "<u8"),
        ("path", "<u4"),
        ("id_back", "<u4"),
        ("id_mask", "<u4"),
        ("depth", "<u2"),
        ("width", "<u2"),
    ]
)


def pendant_dtype(word: np.dtype[np.floating]) -> np.dtype[np.void]:
    """The anchor's place, the distance to the anchor, and the distance to the parent."""
    return np.dtype([("anchor", "<u4"), ("reach", word), ("step", word)])
