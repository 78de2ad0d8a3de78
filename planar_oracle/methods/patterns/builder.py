"""The steps of the default method, in order. docs/how-it-works.md proves the promise."""

from contextlib import suppress

import numpy as np

from ...arrays import AnyArray
from ...decomposition.ancestors import depths
from ...decomposition.ordering import elimination_order
from ...decomposition.pendants import Pendants, peel_pendants
from ...decomposition.shortcuts import Shortcuts, find_shortcuts
from ...decomposition.tree import separator_tree
from ...graph import Graph
from ...leaves.table import build_leaf_tables
from ...patterns.encoding import encode
from ...patterns.layout import VERTEX
from ...patterns.records import lay_out_records
from ...patterns.segments import Segments, cut_segments
from ...patterns.tables import build_tables
from ...progress import Progress
from ...words import Word, WordTooNarrowError, words_to_try
from ..interface import BuildSettings, Built, Promise

LEAF_SIZE = 32
TABLE_SHARE = 1 / 64  # the budget for tables, as a share of the records' bytes


def build(graph: Graph, settings: BuildSettings, progress: Progress) -> Built:
    """Build in the narrowest word that keeps the promise."""
    with progress("separators", None):
        pendants = peel_pendants(graph)
        core = graph.subgraph(pendants.core)
        tree = separator_tree(core, elimination_order(core), LEAF_SIZE)
    shortcuts = find_shortcuts(core, tree, progress)
    segments = cut_segments(shortcuts, settings.threads)
    for word in words_to_try(graph, settings.eps):
        with suppress(WordTooNarrowError):
            arrays = _arrays(pendants, shortcuts, segments, word, settings.threads, progress)
            break
    parameters = {
        "leaf_size": LEAF_SIZE,
        "word_bytes": word.size,
        "scale": word.unit * word.lift,
        "floor": int(graph.integral),
        "table_budget": int(TABLE_SHARE * arrays["records/rows"].nbytes),
    }
    return Built(arrays, parameters, Promise(1 + settings.eps))


def _arrays(
    pendants: Pendants, shortcuts: Shortcuts, segments: Segments, word: Word, threads: int | None, progress: Progress
) -> dict[str, AnyArray]:
    tree = shortcuts.tree
    arrays = {
        "pendants/parent": pendants.parent.astype(np.uint32),
        "pendants/step": word.encode(pendants.step),
        "pendants/reach": word.encode(pendants.reach),
        **build_leaf_tables(shortcuts, word, threads),
    }
    encodings = encode(shortcuts, segments, word, threads, progress)
    records = lay_out_records(segments, encodings, threads)
    budget = int(TABLE_SHARE * records.rows.nbytes)
    records.segments["table"], tables = build_tables(
        records.segments, encodings.dictionaries, tree.region_size[segments.node], budget
    )
    place = np.empty_like(records.place)
    place[tree.portals] = records.place
    vertices = np.empty(len(pendants.anchor), VERTEX)
    vertices["place"], vertices["pendant"] = place[pendants.anchor], pendants.number
    return arrays | {
        "tree/vertices": vertices,
        "tree/groups": records.groups,
        "tree/segments": records.segments,
        "tree/paths": records.paths,
        "tree/ancestors": records.ancestors,
        "tree/levels": _levels(segments, records.segments),
        "records/rows": records.rows,
        "patterns/words": encodings.dictionaries,
        "tables/sums": tables,
    }


def _levels(segments: Segments, described: AnyArray) -> AnyArray:
    """(levels, 4) the nodes, portals, patterns and tables at each depth of the separator tree."""
    level = depths(segments.tree.parent)
    totals = np.zeros((level.max() + 1, 4), np.int64)
    totals[:, 0] = np.bincount(level)
    np.add.at(totals[:, 1:], level[segments.node], np.c_[segments.width, described["patterns"], described["table"] > 0])
    return totals[1:]
