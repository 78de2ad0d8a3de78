"""The vertices within a distance of each source, by a search that stops there. It is exact, whatever eps is."""

from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..graph.spots import Spots, gates_of, on_edges
from ..support.arrays import FloatArray, IndexArray, OffsetArray
from ..support.progress import Progress
from ._balls import Balls
from ._spread import round_up_to_digits
from .index import Index

_ROWS_AT_ONCE = 1 << 17


class Reached(NamedTuple):
    """A row for each of some sources and each id in its reach, nearest first."""

    stop: int  # the source after the last of these
    source: OffsetArray
    target: IndexArray
    limit: OffsetArray  # the first of the limits that it is within
    distance: FloatArray

    @classmethod
    def none(cls) -> "Reached":
        return cls(0, np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int64), np.zeros(0))


def checked_limits(within: object) -> FloatArray:
    """From one distance or several."""
    given = np.ravel(np.asarray(within, object))
    if not len(given) or not all(isinstance(limit, Real) and float(limit) >= 0 for limit in given):
        raise InputError(f"within is {within!r}. It must be a distance, 0 or more, or a list of them.")
    return given.astype(np.float64)


def checked_limit(within: object) -> float:
    if np.ndim(np.asarray(within, object)):
        raise InputError(f"within is {within!r}. It must be one distance.")
    return float(checked_limits(within)[0])


@contextmanager
def borrowed_balls(index: Index, reverse: bool) -> Iterator[Balls]:
    """Scratch space, which the oracle keeps for the next search."""
    idle: list[Balls] = index.kept.setdefault((Balls, bool(reverse)), [])
    try:
        balls = idle.pop()
    except IndexError:
        graph = index.network().graph
        balls = Balls(graph.reversed() if reverse else graph)
    yield balls
    idle.append(balls)


def reach(index: Index, sources: Spots, limits: FloatArray, reverse: bool) -> Iterator[Reached]:
    """`limits` ascend. With `reverse`, distances are to the source."""
    network, start = index.network(), 0
    gates, splits = gates_of(network, sources, reverse), network.splits
    with borrowed_balls(index, reverse) as balls:
        while start < len(sources):
            counts, vertex, distance = balls.reach(gates, start, limits[-1], _ROWS_AT_ONCE)
            source = np.repeat(np.arange(start, start := start + len(counts)), counts)
            if splits:
                owner = network.owners_of(vertex)
                counted = vertex == (owner if reverse else splits.arrival[owner])
                source, vertex, distance = source[counted], owner[counted], distance[counted]
            limit = np.searchsorted(limits, distance)
            round_up_to_digits(distance, index.digits_of_parts if on_edges(sources) else index.digits)
            yield Reached(start, source, vertex, limit, np.minimum(distance, limits[limit]))


def all_reached(index: Index, sources: Spots, within: object, reverse: bool, progress: Progress) -> Reached:
    """`reach` in one piece."""
    parts = [Reached.none()]
    with progress("searching", len(sources)) as advance:
        for part in reach(index, sources, np.array([checked_limit(within)]), reverse):
            advance(part.stop - parts[-1].stop)
            parts.append(part)
    return Reached(len(sources), *map(np.concatenate, list(zip(*parts, strict=True))[1:]))
