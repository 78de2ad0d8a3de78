"""Patterns: for each segment a dictionary of distance vectors, and for each vertex below it one entry and an offset."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....support.arrays import AnyArray, IndexArray, OffsetArray, offsets_of
from ....support.parallel import batches, in_order
from ....support.progress import Progress
from ...words import PADDING, Word, WordTooNarrowError
from ..decomposition._sweep import Sweep
from ..decomposition.shortcuts import Shortcuts
from ._dictionaries import Encoder
from .segments import Segments

_RECORDS_PER_TASK = 1 << 17


@dataclass(frozen=True)
class Encodings:
    """For each segment, a column with an entry for each position of its region that keeps records.

    For each portal s at distance d inside the region: d <= offset + pattern[s] <= word.factor * d.
    Entries that are never needed are left unset: those of portals in earlier segments of the same separator.
    """

    row_at: IndexArray  # (n + 1,) by position: how many earlier positions have entries
    first_entry: OffsetArray  # (segments + 1,) slices of `offset` and `pattern`
    offset: AnyArray  # (entries,) words
    pattern: AnyArray  # (entries,) uint32: a number in the segment's dictionary
    pattern_count: IndexArray  # (segments,)
    dictionaries: AnyArray  # words, by segment, pattern and portal; then padding


def encode(
    shortcuts: Shortcuts,
    segments: Segments,
    word: Word,
    in_leaves: bool,
    threads: int | None,
    progress: Progress,
    check_size: Callable[[int, float], None] = lambda *_: None,
) -> Encodings:
    """Encode every segment, each apart from the others. Raises WordTooNarrowError if `word` will not do.

    The vertices of leaves get entries only if `in_leaves`. `check_size` is told the bytes of the patterns so far
    and the share of the entries that is done, and may raise.
    """
    tree = segments.tree
    row_at = offsets_of(in_leaves | ~tree.in_leaf).astype(np.int32)
    rows = row_at[tree.region_end] - row_at[tree.first_portal[:-1]]
    entries = np.where(segments.width > 0, rows[segments.node], 0).astype(np.int64)
    first_entry = offsets_of(entries)
    offset, pattern = np.empty(first_entry[-1], word.dtype), np.empty(first_entry[-1], np.uint32)
    pattern_count = np.zeros(len(segments), np.int32)
    most_words = offsets_of(entries * segments.width)

    def encode_batch(batch: range) -> AnyArray:
        # Room for the worst case costs nothing: the pages that stay unused are never touched.
        room = np.empty(most_words[batch.stop] - most_words[batch.start], word.dtype)
        encoder = Encoder(Sweep(shortcuts), segments, word, row_at, first_entry, offset.view(np.uint8), pattern)
        used = encoder.encode(batch.start, batch.stop, room.view(np.uint8), pattern_count)
        if used < 0:
            raise WordTooNarrowError
        return room[:used].copy()

    tasks = batches(entries, _RECORDS_PER_TASK)
    dictionaries, size = [], 0
    with progress("patterns", len(offset)) as advance:
        for batch, words in zip(tasks, in_order(encode_batch, tasks, threads), strict=True):
            dictionaries.append(words)
            size += words.nbytes
            check_size(size, (first_entry[batch.stop] + 1) / (len(offset) + 1))
            advance(int(first_entry[batch.stop] - first_entry[batch.start]))
    dictionaries.append(np.zeros(PADDING, word.dtype))
    return Encodings(row_at, first_entry, offset, pattern, pattern_count, np.concatenate(dictionaries))
