"""Places on edges. An array of *spots* holds either vertex numbers, or rows of SPOT."""

from typing import NamedTuple, TypeAlias

import numpy as np

from ..errors import quoted
from ..support.arrays import AnyArray, FloatArray, IndexArray, OffsetArray, offsets_of, ranges
from .ids import VertexIds
from .network import Network

# `share` of the way from the id `tail` to the id `head`. At a share of 0 or 1, the place is that vertex itself.
SPOT = np.dtype([("tail", np.int32), ("head", np.int32), ("share", np.float64)])
Spots: TypeAlias = AnyArray


class Gates(NamedTuple):
    """For each spot, the vertices of the graph through which every route leaves it, or reaches it: one or more."""

    first: OffsetArray  # (spots + 1,) slices of the others
    vertex: IndexArray
    cost: FloatArray  # between the spot and the vertex

    def spots(self) -> OffsetArray:
        """The spot of each gate."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def least(self, by_gate: FloatArray) -> FloatArray:
        """From (gates, ...) to (spots, ...): the least sum of a gate's value and its cost."""
        count, cost = np.diff(self.first), self.cost.reshape(-1, *[1] * (by_gate.ndim - 1))
        found: FloatArray = by_gate[self.first[:-1]] + cost[self.first[:-1]]
        for rank in range(1, int(count.max(initial=0))):
            gate = self.first[having := np.flatnonzero(count > rank)] + rank
            found[having] = np.minimum(found[having], by_gate[gate] + cost[gate])
        return found


class Neighbours(NamedTuple):
    """Pairs of spots on one edge that can be travelled from the first to the second. `first` ascends."""

    first: OffsetArray
    second: OffsetArray
    cost: FloatArray


def on_edges(*spots: Spots) -> bool:
    return any(array.dtype.names for array in spots)


def is_missing(spots: Spots) -> AnyArray:
    """Whether each is -1, which stands for an unknown place."""
    return np.asarray((spots["tail"] if on_edges(spots) else spots) < 0)


def without_missing(spots: Spots) -> Spots:
    """With vertex 0 in their place."""
    return np.where(is_missing(spots), np.zeros((), spots.dtype), spots)


def make_spots(tail: AnyArray, head: AnyArray, share: AnyArray | float) -> Spots:
    spots = np.empty(np.shape(tail), SPOT)
    spots["tail"], spots["head"], spots["share"] = tail, head, share
    return spots


def gates_of(network: Network, spots: Spots, arriving: bool) -> Gates:
    tail, head, share = _parts(spots)
    at_vertex, inner = np.flatnonzero((share == 0) | (share == 1)), np.flatnonzero((share > 0) & (share < 1))
    vertex = np.where(share == 0, tail, head)[at_vertex]
    parts = [
        (at_vertex, network.splits.arrival[vertex] if arriving and network.splits else vertex, np.zeros(len(vertex)))
    ]
    graph = network.graph
    for start, end, done in ((tail, head, share[inner]), (head, tail, 1 - share[inner])):
        which, arcs = network.arcs_along(start[inner], end[inner])
        which, arcs = which[is_open := graph.weight[arcs] < np.inf], arcs[is_open]
        before = np.searchsorted(graph.first_out, arcs, "right") - 1 if network.splits else start[inner[which]]
        if arriving:  # The edge may be entered in several states, each with its own restrictions behind it.
            parts.append((inner[which], before, done[which] * graph.weight[arcs]))
        else:
            which, arcs = which[fresh := before < network.id_count], arcs[fresh]
            parts.append((inner[which], graph.head[arcs], (1 - done[which]) * graph.weight[arcs]))
    closed = np.flatnonzero(np.bincount(np.concatenate([part[0] for part in parts]), minlength=len(share)) == 0)
    spot, vertex, cost = map(
        np.concatenate, zip(*parts, (closed, tail[closed], np.full(len(closed), np.inf)), strict=True)
    )
    order = np.argsort(spot, kind="stable")
    return Gates(offsets_of(np.bincount(spot, minlength=len(share))), vertex[order].astype(np.int32), cost[order])


def along_one_edge(network: Network, sources: Spots, targets: Spots) -> FloatArray:
    """For each pair, the cost of going straight along an edge that holds both; otherwise infinity."""
    (edge, start), (other, stop), found = _edge_keys(sources), _edge_keys(targets), np.full(len(sources), np.inf)
    if len(same := np.flatnonzero((edge == other) & (edge >= 0))):
        streets, step = network.streets(), stop[same] - start[same]
        arcs = streets.find_arcs(edge[same] >> 32, edge[same] & 0xFFFFFFFF)
        weight = np.where(step > 0, streets.weight[arcs], streets.reversed().weight[arcs])
        found[same] = np.abs(step) * np.where(step == 0, 0, weight)
    return found


def neighbours(network: Network, firsts: Spots, seconds: Spots, reverse: bool = False) -> Neighbours:
    """With `reverse`, the way is from the second to the first."""
    edge, other = _edge_keys(firsts)[0], _edge_keys(seconds)[0]
    order = np.argsort(other, kind="stable")
    start = np.searchsorted(other[order], edge)
    count = (np.searchsorted(other[order], edge, "right") - start) * (edge >= 0)
    first, second = np.repeat(np.arange(len(edge)), count), order[ranges(start, count)]
    cost = along_one_edge(network, *(firsts[first], seconds[second])[:: -1 if reverse else 1])
    return Neighbours(first[cost < np.inf], second[cost < np.inf], cost[cost < np.inf])


def name_of(ids: VertexIds, spot: Spots, most: int = 40) -> str:
    """For a message or a title about an array of one spot."""
    tail, head = (ids.label(int(end[0])) for end in _parts(spot)[:2])
    u, v = (quoted(label, most) if isinstance(label, str) else str(label) for label in (tail, head))
    return f"edge {u}-{v}" if on_edges(spot) else f"vertex {u}"


def positions_of(spots: Spots, positions: FloatArray, lonlat: bool) -> FloatArray:
    tail, head, share = _parts(spots)
    return part_way(positions[tail], positions[head], share, lonlat)


def part_way(start: FloatArray, stop: FloatArray, share: FloatArray, lonlat: bool) -> FloatArray:
    """On the globe, the short way round."""
    step = stop - start
    if lonlat:
        step[:, 0] -= 360 * np.round(step[:, 0] / 360)
    return np.where(share[:, None] == 1, stop, start + share[:, None] * step)


def _parts(spots: Spots) -> tuple[IndexArray, IndexArray, FloatArray]:
    return (spots["tail"], spots["head"], spots["share"]) if on_edges(spots) else (spots, spots, np.zeros(len(spots)))


def _edge_keys(spots: Spots) -> tuple[OffsetArray, FloatArray]:
    """A number for the edge of each, or -1 at a vertex; and the share from the edge's lower end."""
    tail, head, share = _parts(spots)
    edge = np.minimum(tail, head).astype(np.int64) << 32 | np.maximum(tail, head)
    return np.where((share > 0) & (share < 1), edge, -1), np.where(tail < head, share, 1 - share)
