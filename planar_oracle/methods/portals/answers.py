"""What each region stores, found level by level on several threads."""

from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event
from typing import TypeAlias

import numpy as np

from ...graph import Graph
from ...support.arrays import AnyArray, FloatArray, narrowed
from ...support.parallel import batches, thread_count
from ...support.progress import Advance
from ..ancestors import depths
from ..interface import BuildSettings
from ._covers import CoverSearch, Search
from .pieces import Piece, Pieces

SHORTCUT_SHARE = 1 / 3  # of the stretch's logarithm, for the shortcuts of all levels together
_VERTICES_PER_TASK = 2048
_SECONDS_BETWEEN_WAKES = 0.1


@dataclass(frozen=True)
class Cover:
    """The connections of a region's marked vertices to its separator, by vertex and then portal."""

    ruler: FloatArray
    count: AnyArray  # (marked,)
    portal: AnyArray
    length: FloatArray


@dataclass(frozen=True)
class LeafTable:
    length: FloatArray  # between the marked vertices i > j, at i(i-1)/2 + j


@dataclass(frozen=True)
class LeafGraph:
    graph: Graph
    first_marked: int


Answers: TypeAlias = Cover | LeafTable | LeafGraph


def find_answers(
    graph: Graph, pieces: Pieces, stretch: float, settings: BuildSettings, advance: Advance
) -> dict[int, Answers]:
    """By region, for those with two marked vertices or more. Every length or cover is within `stretch`."""
    tree, stop = pieces.tree, Event()
    levels = max(int(depths(tree.parent).max()) - 1, 1)
    loss = stretch ** (SHORTCUT_SHARE / levels)  # of each search, and so of each piece against its parent

    def solve(piece: Piece, thinning: float) -> tuple[Answers, list[Piece]]:
        if stop.is_set():
            raise CancelledError
        marked = pieces.marked(piece, piece.region)
        if tree.apex[piece.region] < 0:
            if settings.regime == "compact":
                return LeafGraph(piece.graph, marked.start), []
            return LeafTable(Search(piece.graph, marked, stop).triangle()), []
        separator, searched = pieces.separator(piece)
        chosen, crossings = CoverSearch(searched, marked, stop).cover(separator, loss - 1, thinning)
        count, portal = narrowed(np.bincount(chosen["vertex"])), narrowed(chosen["portal"])
        cover = Cover(separator.ruler, count, portal, chosen["length"].copy())
        return cover, list(pieces.children(piece, separator, crossings))

    def solve_all(level: list[Piece], thinning: float, batch: range) -> list[tuple[int, Answers, list[Piece]]]:
        return [(level[i].region, *solve(level[i], thinning)) for i in batch]

    found, level, thinning = {}, list(pieces.of_components(graph)), stretch
    # A search may last long. This thread only waits, so that it sees Ctrl-C at once and can stop the others.
    with ThreadPoolExecutor(thread_count(settings.threads)) as pool:
        try:
            while level:
                thinning /= loss
                tasks = batches(np.array([len(piece.rank) for piece in level]), _VERTICES_PER_TASK)
                futures, level = [pool.submit(solve_all, level, thinning, task) for task in tasks], []
                for future in futures:
                    # A signal that reaches another thread would not end a wait without a limit.
                    while not future.done():
                        wait([future], _SECONDS_BETWEEN_WAKES)
                    for region, answers, children in future.result():
                        found[region] = answers
                        level += children
                        advance(len(range(*tree.marked_run[region])))
        finally:
            stop.set()
    return found
