"""Patterns: for each segment a dictionary of distance vectors, and for each vertex below it one entry and an offset."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....support.arrays import AnyArray, IndexArray, offsets_of
from ....support.parallel import batches, in_order
from ....support.progress import Progress
from ...words import PADDING, Word, WordTooNarrowError
from ..decomposition._sweep import Sweep
from ..decomposition.shortcuts import Shortcuts
from ._dictionaries import Encoder
from .records import Records
from .segments import Segments

_RECORDS_PER_TASK = 1 << 17


@dataclass(frozen=True)
class Encodings:
    """For each vertex with a row, each segment above it, and each portal s of that, at distance d inside the region:

    d <= offset + pattern[s]; and offset + pattern[s] <= word.factor * d, unless a walk as short passes a higher portal.
    """

    rows: AnyArray  # bytes, as `Records` lays them out
    pattern_count: IndexArray  # (segments,)
    dictionaries: AnyArray  # words, by segment, pattern and portal; then padding
    largest_offset: float  # in words; none that is finite is above it


def encode(
    shortcuts: Shortcuts,
    segments: Segments,
    records: Records,
    word: Word,
    threads: int | None,
    progress: Progress,
    check_size: Callable[[int, float], None] = lambda *_: None,
) -> Encodings:
    """Encode every segment, each apart from the others. Raises WordTooNarrowError if `word` will not do.

    `check_size` is told the bytes of the patterns so far and the share of the records that is done, and may raise.
    """
    tree = segments.tree
    row_at = offsets_of(records.in_leaves | ~tree.in_leaf)
    entries = (row_at[tree.region_end] - row_at[tree.first_portal[:-1]])[segments.node] * (segments.width > 0)
    first_entry, most_words = offsets_of(entries), offsets_of(entries * segments.width)
    rows, pattern_count = np.zeros(records.size, np.uint8), np.zeros(len(segments), np.int32)
    # By node: its groups that have rows.
    first_segment = offsets_of(np.bincount(segments.node, minlength=len(tree.parent)))
    first_group = np.where(tree.is_leaf, np.cumsum(tree.is_leaf) - 1, len(tree.leaves) + first_segment[:-1])
    group_end = first_group + np.where(tree.is_leaf, records.in_leaves, np.diff(first_segment))

    largest_offsets = [0.0]

    def encode_batch(batch: range) -> AnyArray:
        # Room for the worst case costs nothing: the pages that stay unused are never touched.
        room = np.empty(most_words[batch.stop] - most_words[batch.start], word.dtype)
        encoder = Encoder(Sweep(shortcuts), segments, records, word, first_group, group_end, rows)
        used = encoder.encode(batch.start, batch.stop, room.view(np.uint8), pattern_count)
        if used < 0:
            raise WordTooNarrowError
        largest_offsets.append(encoder.largest_offset)
        return room[:used].copy()

    tasks = batches(entries, _RECORDS_PER_TASK)
    dictionaries = bytearray()  # It grows in place, so the patterns are never held twice.
    with progress("patterns", int(first_entry[-1])) as advance:
        for batch, words in zip(tasks, in_order(encode_batch, tasks, threads), strict=True):
            dictionaries += words.data.cast("B") if len(words) else b""
            check_size(len(dictionaries), (first_entry[batch.stop] + 1) / (first_entry[-1] + 1))
            advance(int(first_entry[batch.stop] - first_entry[batch.start]))
    dictionaries += bytes(PADDING * word.size)
    return Encodings(rows, pattern_count, np.frombuffer(dictionaries, word.dtype), max(largest_offsets))
