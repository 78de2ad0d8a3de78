"""Tables: min(P + Q) for every two patterns of a segment, which is the paper's T3 with the offsets taken out."""

import numpy as np

from ..arrays import AnyArray, IndexArray, offsets_of

_NARROWEST = 9  # portals; fewer are one vector, which is as quick as a look-up
_MOST_PATTERNS = 128  # a larger table would leave the cache, where the patterns themselves stay


def sum_dtype(word_size: int) -> np.dtype[np.floating]:
    """The type in which a query adds words, so that a table holds just what the query would have computed."""
    return np.dtype(np.float32 if word_size == 2 else np.float64)


def build_tables(
    segments: AnyArray, dictionaries: AnyArray, region_size: IndexArray, budget: int
) -> tuple[AnyArray, AnyArray]:
    """Where each segment's table starts (0 for none), and the tables, which take at most `budget` bytes.

    Segments that the most random pairs meet, per byte of table, come first.
    """
    dtype = sum_dtype(dictionaries.itemsize)
    cells = segments["patterns"].astype(np.int64) ** 2
    eligible = np.flatnonzero((segments["width"] >= _NARROWEST) & (segments["patterns"] <= _MOST_PATTERNS))
    ranked = eligible[np.argsort(cells[eligible] / region_size[eligible].astype(np.float64) ** 2, kind="stable")]
    chosen = ranked[np.cumsum(cells[ranked]) * dtype.itemsize <= budget]

    start = np.zeros(len(segments), np.uint32)
    start[chosen] = 1 + offsets_of(cells[chosen])[:-1]
    tables = [np.zeros(1, dtype)]
    for first, count, width in segments[["first_word", "patterns", "width"]][chosen].tolist():
        patterns = dictionaries[first : first + count * width].reshape(count, width).T.astype(dtype)
        tables.append((patterns[:, :, None] + patterns[:, None, :]).min(axis=0).ravel())
    return start, np.concatenate(tables)
