"""Lengths along a separator in constant time, however widely its edges differ. `ruler.pxd` reads what is made here."""

import numpy as np

from ...support.arrays import FloatArray

_SAFE_SPREAD = 2.0**18  # Up to this ratio of whole to part, a difference of positions is right to 35 bits.


def make_ruler(gaps: FloatArray) -> FloatArray:
    """(rows, len(gaps) + 1) marks for the portals that these gaps part.

    One row holds positions, if their differences lose nothing that matters. Otherwise row k holds each portal's
    distance to the middle of its block of 2^(k + 1), so that any length is a sum of two marks and nothing cancels.
    """
    positions = np.append(0.0, np.cumsum(gaps))
    exact = positions[-1] < 2.0**53 and np.all(gaps == np.floor(gaps))
    if exact or positions[-1] <= _SAFE_SPREAD * gaps.min(where=gaps > 0, initial=np.inf):
        return positions[None]
    rows = len(gaps).bit_length()
    padded, marks = np.pad(gaps, (0, 2**rows - len(gaps))), np.zeros((rows, 2**rows))
    for k, row in enumerate(marks):
        halves, blocks = padded.reshape(-1, 2, 2**k), row.reshape(-1, 2, 2**k)
        blocks[:, 0, ::-1] = np.cumsum(halves[:, 0, ::-1], axis=1)
        blocks[:, 1, 1:] = np.cumsum(halves[:, 1, :-1], axis=1)
    return marks[:, : len(positions)].copy()
