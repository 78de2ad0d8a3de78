"""Seeded sample graphs: connected, planar, with whole-number weights and coordinates."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from ..errors import InputError
from ..support.arrays import AnyArray, FloatArray, offsets_of
from .graph import MAX_VERTICES, Graph

_BLOCK = 100  # metres between a town's junctions
_JUNCTION_SHARE = 0.6  # of a town's vertices; the rest are bends in its streets
_ARTERIAL, _HIGHWAY = 8, 64  # every so many streets is one
_SPEEDS = np.array([30, 50, 90]) / 3.6  # metres a second on a street, an arterial and a highway


class Sample(NamedTuple):
    graph: Graph
    coordinates: NDArray[np.int64]  # (n, 2) x and y


class _Streets(NamedTuple):
    tail: AnyArray
    head: AnyArray
    rank: AnyArray  # indexes _SPEEDS


def grid(width: int, height: int, *, max_weight: int = 100, seed: int = 0) -> Sample:
    """Vertex y * width + x is joined to its four neighbours, with weights drawn from 1 .. `max_weight`."""
    _check_count(width * height if min(width, height) > 0 else 0)
    points, tail, head = _lattice(width, height)
    weight = np.random.default_rng(seed).integers(1, max_weight, len(tail), endpoint=True)
    return Sample(Graph.from_edges(len(points), tail, head, weight), points)


def delaunay(vertices: int, *, seed: int = 0) -> Sample:
    """The Delaunay triangulation of random points in a square. Weights are rounded lengths."""
    from scipy.spatial import Delaunay

    _check_count(vertices)
    side = 1000 * math.isqrt(vertices)
    cells = np.sort(np.random.default_rng(seed).choice(side * side, vertices, replace=False))
    points = np.column_stack([cells % side, cells // side])
    # Up to three points may lie on a line, which Qhull refuses.
    faces = Delaunay(points).simplices if vertices > 3 else np.arange(vertices)[None]
    tail, head = faces.ravel(), np.roll(faces, 1, axis=1).ravel()
    return Sample(Graph.from_edges(vertices, tail, head, np.rint(_lengths(points, tail, head))), points)


def town(vertices: int, *, seed: int = 0) -> Sample:
    """A road network with dead ends, bends, arterials and a river that few bridges cross.

    Coordinates are metres, and weights are travel times in tenths of a second.
    """
    _check_count(vertices)
    random = np.random.default_rng(seed)
    side = math.isqrt(int(vertices * _JUNCTION_SHARE))
    width, height = (side, side) if side > 1 else (vertices, 1)
    cells, tail, head = _lattice(width, height)
    x, y = cells.T
    east = x > width * (0.5 + 0.12 * np.sin(7 * y / height + random.uniform(0, 2 * np.pi)))
    streets = _choose_streets(cells, tail, head, east, random)
    # Junctions move too little for streets to cross. The east bank moves as one, to make room for the water.
    junctions = _BLOCK * (cells + random.uniform(-0.22, 0.22, cells.shape))
    junctions[east, 0] += 2 * _BLOCK
    points, streets = _add_bends(junctions, streets, vertices - len(junctions), random)
    time = np.ceil(10 * _lengths(points, streets.tail, streets.head) / _SPEEDS[streets.rank])
    coordinates = np.rint(points - points.min(axis=0)).astype(np.int64)
    return Sample(Graph.from_edges(vertices, streets.tail, streets.head, time), coordinates)


def _choose_streets(
    cells: AnyArray, tail: AnyArray, head: AnyArray, east: AnyArray, random: np.random.Generator
) -> _Streets:
    """The lattice edges that become streets: the arterials, a spanning tree, and more in dense districts."""
    x, y = cells[tail].T
    eastward = cells[head, 1] == y
    line = np.where(eastward, y, x) - _ARTERIAL // 2
    rank = (line % _ARTERIAL == 0).astype(np.int8) + (line % _HIGHWAY == _HIGHWAY // 2)
    arterial_rows = np.arange(_ARTERIAL // 2, cells[-1, 1] + 1, _ARTERIAL)
    bridge_rows = arterial_rows[:: max(1, math.isqrt(len(arterial_rows)))]
    flooded = (east[tail] != east[head]) & ~(eastward & np.isin(y, bridge_rows))
    density = 0.3 + 0.25 * np.sin(x / 13 + random.uniform(0, 7)) * np.sin(y / 17 + random.uniform(0, 7))
    chosen = ~flooded & ((rank > 0) | (random.random(len(tail)) < density))
    # The tree takes arterials first, and crosses the water only if no bridge does.
    cost = 1 + random.random(len(tail)) + (rank == 0) + 2 * flooded
    ends = tail.astype(np.int32), head.astype(np.int32)
    tree = minimum_spanning_tree(coo_array((cost, ends), shape=(len(cells),) * 2).tocsr()).tocoo()
    in_tree = np.zeros((len(cells), 2), bool)  # by lower end, and whether it runs east
    in_tree[np.minimum(tree.row, tree.col), (cells[tree.row, 1] == cells[tree.col, 1]).astype(np.int8)] = True
    chosen |= in_tree[tail, eastward.astype(np.int8)]
    return _Streets(tail[chosen], head[chosen], rank[chosen])


def _add_bends(
    junctions: FloatArray, streets: _Streets, count: int, random: np.random.Generator
) -> tuple[FloatArray, _Streets]:
    """Split random streets at `count` new vertices, which lie on a slight arc."""
    street = np.sort(random.integers(len(streets.tail), size=count))  # of each bend
    bends = np.bincount(street, minlength=len(streets.tail))
    place = np.arange(count) - offsets_of(bends)[street] + 1
    along = (place / (bends[street] + 1))[:, None]
    origin = junctions[streets.tail[street]]
    span = junctions[streets.head[street]] - origin
    bulge = random.uniform(-0.3, 0.3, len(bends))[street, None] * along * (1 - along)
    points = np.concatenate([junctions, origin + along * span + bulge * span[:, ::-1] * [1, -1]])
    # Each street keeps its first piece, and each bend starts another.
    bend = len(junctions) + np.arange(count)
    first_head = np.where(bends > 0, len(junctions) + offsets_of(bends)[:-1], streets.head)
    bend_head = np.where(place < bends[street], bend + 1, streets.head[street])
    tail, head = np.concatenate([streets.tail, bend]), np.concatenate([first_head, bend_head])
    return points, _Streets(tail, head, np.concatenate([streets.rank, streets.rank[street]]))


def _lattice(width: int, height: int) -> tuple[NDArray[np.int64], AnyArray, AnyArray]:
    """The points of a grid, and the lower and higher end of each edge."""
    vertex = np.arange(width * height, dtype=np.int64)
    rows = vertex.reshape(height, width)
    tail = np.concatenate([rows[:, :-1].ravel(), rows[:-1].ravel()])
    head = np.concatenate([rows[:, 1:].ravel(), rows[1:].ravel()])
    return np.column_stack([vertex % width, vertex // width]), tail, head


def _lengths(points: AnyArray, tail: AnyArray, head: AnyArray) -> FloatArray:
    return np.asarray(np.hypot(*(points[tail] - points[head]).T))


def _check_count(vertices: int) -> None:
    if not 2 <= vertices <= MAX_VERTICES:
        raise InputError(f"a graph of {vertices:,} vertices cannot be generated. Ask for 2 to {MAX_VERTICES:,}.")
