"""The least that any index of a given size can take: a read for each end of a pair."""

from functools import partial

import numpy as np

from .contest import RANDOM, Contestant, timer

_LINE = 64  # bytes


def floor(file_bytes: int, pairs: int) -> Contestant:
    """Two random cache lines a pair, in an array as large as the file. The reads are independent, so they overlap."""
    words = np.ones(max(file_bytes, _LINE) // 8, np.int64)
    lines = np.random.default_rng(0).integers(words.nbytes // _LINE, size=2 * pairs)
    read = partial(words.take, lines * (_LINE // 8), out=np.ones(2 * pairs, np.int64), mode="clip")
    return Contestant("floor: two cache lines", {RANDOM: timer(read, pairs)})
