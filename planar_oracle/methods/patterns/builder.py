"""The steps of the default method, in order. docs/how-it-works.md proves the promise."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...graph import Graph
from ...support.arrays import AnyArray
from ...support.progress import Progress
from ..ancestors import depths
from ..interface import BuildSettings, Built, Promise
from ..words import Word, WordTooNarrowError, words_to_try
from .allowance import Allowance
from .decomposition.ordering import elimination_order
from .decomposition.pendants import Pendants, peel_pendants
from .decomposition.shortcuts import Shortcuts, find_shortcuts
from .decomposition.tree import separator_tree
from .encoding.dictionaries import encode
from .encoding.layout import PENDANT, SLOT_BITS, pendant_dtype
from .encoding.records import lay_out_records
from .encoding.segments import Segments, cut_segments
from .leaves.labels import build_leaf_labels
from .leaves.upward import build_leaf_arcs

_LEAF_SIZE = {"fast": 64, "compact": 256}


@dataclass(frozen=True)
class _Decomposition:
    pendants: Pendants
    shortcuts: Shortcuts
    segments: Segments
    allowance: Allowance


def build(graph: Graph, settings: BuildSettings, progress: Progress) -> Built:
    """Build in the narrowest word that keeps the promise."""
    leaf_size, *lower_tiers = settings.leaf_sizes or [_LEAF_SIZE[settings.regime]]
    if lower_tiers or leaf_size > 2**SLOT_BITS:
        raise InputError(f"the method patterns takes one --leaf-size, of at most {2**SLOT_BITS}.")
    parts = _decompose(graph, leaf_size, settings, progress)
    for word in words_to_try(graph, settings.eps):
        with suppress(WordTooNarrowError):
            arrays = _arrays(parts, word, settings, progress)
            break
    parameters = {
        "leaf_size": leaf_size,
        "height": parts.shortcuts.tree.height,
        "word_bytes": word.size,
        "scale": word.unit * word.lift,
        "floor": int(graph.integral),
    }
    return Built(arrays, parameters, Promise(1 + settings.eps))


def _decompose(graph: Graph, leaf_size: int, settings: BuildSettings, progress: Progress) -> _Decomposition:
    allowance = Allowance(graph, settings)
    with progress("separators", None):
        pendants = peel_pendants(graph)
        core = graph.subgraph(pendants.core)
        allowance.check_graph(core, leaf_size)
        tree = separator_tree(core, elimination_order(core), leaf_size)
        allowance.check_tree(tree)
    shortcuts = find_shortcuts(core, tree, progress)
    return _Decomposition(pendants, shortcuts, cut_segments(shortcuts, settings.threads), allowance)


def _arrays(parts: _Decomposition, word: Word, settings: BuildSettings, progress: Progress) -> dict[str, AnyArray]:
    shortcuts, segments, pendants, threads = parts.shortcuts, parts.segments, parts.pendants, settings.threads
    tree, fast = shortcuts.tree, settings.regime == "fast"
    encodings = encode(shortcuts, segments, word, fast, threads, progress, parts.allowance.check_patterns)
    with progress("records", None):
        records = lay_out_records(segments, encodings, threads)
        leaves = (
            build_leaf_labels(shortcuts, word, threads) if fast else build_leaf_arcs(shortcuts, word, records.place)
        )
    core_place = np.empty_like(records.place)
    core_place[tree.portals] = records.place
    anchor_place, hanging = core_place[pendants.anchor], pendants.number > 0
    distances = np.zeros(len(pendants.parent), pendant_dtype(word.dtype))
    distances["anchor"][pendants.number[hanging]] = anchor_place[hanging]
    distances["reach"], distances["step"] = word.encode(pendants.reach), word.encode(pendants.step)
    return {
        **leaves,
        "pendants/distances": distances,
        "pendants/parent": pendants.parent.astype(np.uint32),
        "tree/places": np.where(hanging, PENDANT | pendants.number.astype(np.uint32), anchor_place),
        "tree/groups": records.groups,
        "tree/segments": records.segments,
        "tree/paths": records.paths,
        "tree/ancestors": records.ancestors,
        "tree/levels": _levels(segments, encodings.pattern_count),
        "records/rows": records.rows,
        "patterns/words": encodings.dictionaries,
    }


def _levels(segments: Segments, pattern_count: AnyArray) -> AnyArray:
    """(levels, 4) the nodes, portals, patterns and tables (none) at each depth of the separator tree."""
    level = depths(segments.tree.parent)
    totals = np.zeros((level.max() + 1, 4), np.int64)
    totals[:, 0] = np.bincount(level)
    np.add.at(totals[:, 1:3], level[segments.node], np.c_[segments.width, pattern_count])
    return totals[1:]
