"""Records: the encodings regrouped by vertex, so that a query reads one short row for each end.

A row's offsets run forwards from a point and its pattern ids backwards, both from the top segment down. Most pairs
part near the top, and so touch one cache line of each row. An id takes only the bytes that its dictionary needs.
"""

from dataclasses import dataclass

import numpy as np

from ....errors import InputError
from ....support.arrays import AnyArray, IndexArray, offsets_of, ranges
from ....support.parallel import batches, for_each
from ...ancestors import ancestor_table, depths
from ...words import PADDING
from ._records import fill_rows
from .dictionaries import Encodings
from .layout import GROUP, MAX_DEPTH, PENDANT, SEGMENT, SLOT_BITS
from .segments import Segments

_BYTES_PER_TASK = 1 << 22


@dataclass(frozen=True)
class Records:
    """A *group* is a leaf or a segment, whose vertices all have rows of one shape, or none. Leaves come first."""

    place: AnyArray  # (n,) by position: group << SLOT_BITS | slot
    groups: AnyArray  # (groups,) GROUP
    segments: AnyArray  # (segments,) SEGMENT
    paths: AnyArray  # lists of segments, each from the top down
    ancestors: AnyArray  # see `ancestor_table`
    rows: AnyArray  # bytes


def lay_out_records(segments: Segments, encodings: Encodings, threads: int | None) -> Records:
    """Regroup `encodings`."""
    tree, word_size = segments.tree, encodings.offset.itemsize
    leaves = tree.leaves
    members = np.append(ranges(tree.first_portal[leaves], tree.size[leaves]), segments.portals).astype(np.int32)
    size = np.append(tree.size[leaves], segments.width)
    if len(size) >= PENDANT >> SLOT_BITS:
        raise InputError(f"The graph falls into {len(size):,} pieces, which is more than an oracle file can number.")
    if segments.depth.max() > MAX_DEPTH:
        raise InputError(f"A vertex has {tree.height:,} portals above it, which is more than a query has room for.")
    place = np.empty(len(members), np.uint32)
    place[members] = ranges(np.arange(len(size)) << SLOT_BITS, size)

    described, paths = _describe(segments, encodings.pattern_count)
    groups = np.zeros(len(size), GROUP)
    groups["segment"] = np.append(segments.home[tree.first_portal[leaves]], np.arange(len(segments)))
    id_bytes = described["id_back"][groups["segment"]]
    groups["row_bytes"] = id_bytes + word_size * segments.depth[groups["segment"]]
    if encodings.row_at[-1] < len(place):
        groups["row_bytes"][: len(leaves)] = id_bytes[: len(leaves)] = 0
    group_bytes = groups["row_bytes"].astype(np.int64) * size
    first_byte = offsets_of(group_bytes)
    groups["first_row"] = first_byte[:-1] + id_bytes

    rows = np.zeros(first_byte[-1] + PADDING * word_size, np.uint8)
    records = Records(place, groups, described, paths, ancestor_table(segments.parent), rows)
    first_member = offsets_of(size)
    entry_shift = encodings.first_entry[:-1] - encodings.row_at[tree.first_portal[segments.node]]
    members = encodings.row_at[members]

    def fill(batch: range) -> None:
        fill_rows(records, encodings, entry_shift, first_member, members, batch.start, batch.stop)

    for_each(fill, batches(group_bytes, _BYTES_PER_TASK), threads)
    return records


def _describe(segments: Segments, pattern_count: IndexArray) -> tuple[AnyArray, AnyArray]:
    id_bytes = np.searchsorted([1, 2**8, 2**16, 2**24], pattern_count).astype(np.int32)
    described = np.zeros(len(segments), SEGMENT)
    described["first_word"] = offsets_of(pattern_count.astype(np.int64) * segments.width)[:-1]
    described["id_back"] = depths(segments.parent, id_bytes)
    described["id_mask"] = 256 ** id_bytes.astype(np.int64) - 1
    described["depth"], described["width"] = segments.depth, segments.width
    described["path"], paths = _root_paths(segments.parent, segments.depth)
    return described, paths


def _root_paths(parent: IndexArray, depth: IndexArray) -> tuple[AnyArray, AnyArray]:
    """Where each segment's root path starts, and the paths. Only childless segments have lists of their own."""
    childless = np.setdiff1d(np.arange(len(parent)), parent)
    first = offsets_of(depth[childless])
    paths = np.empty(first[-1], np.uint32)
    segment, start = childless, first[:-1]
    while len(segment := segment[(unfinished := segment > 0)]):
        start = start[unfinished]
        paths[start + depth[segment] - 1] = segment
        segment = parent[segment]
    # In preorder, the next childless segment is a descendant.
    return first[np.searchsorted(childless, np.arange(len(parent)))], paths
