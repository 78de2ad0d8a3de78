"""Restricted turns, and vertices that may not be passed through, as a plain directed graph.

Such a vertex is *split*. It keeps its number for routes that start there, and gains a vertex for routes that end there
and one for each *state* in which a route can pass: the vertices just behind the route that a restriction cares about.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from ..support.arrays import AnyArray
from .graph import Graph
from .network import Splits

Walk: TypeAlias = tuple[int, ...]


@dataclass
class Restrictions:
    """Each walk is three vertices or more, along arcs of the graph."""

    forbidden: set[Walk] = field(default_factory=set)  # No route holds one of these.
    required: set[Walk] = field(default_factory=set)  # A route that takes the first arc keeps to one of these.
    closed: set[int] = field(default_factory=set)  # A route may start, end or turn back here, but not pass.


def split_turns(graph: Graph, restrictions: Restrictions) -> tuple[Graph, Splits | None]:
    """A directed graph whose shortest paths obey the restrictions, and turn back only at junctions and dead ends."""
    turns, n = _Turns(graph, restrictions), graph.vertex_count
    if not turns.split:
        return graph, None
    split = sorted(turns.split)
    arrival = np.arange(n, dtype=np.int32)
    arrival[split] = n + np.arange(len(split))
    owner, vertex_of = list(split), dict[Walk, int]()
    pending: list[Walk] = []

    def vertex(walk: Walk) -> int:
        if walk[-1] not in turns.split:
            return walk[-1]
        if (state := turns.state(walk)) not in vertex_of:
            vertex_of[state] = n + len(owner)
            owner.append(state[-1])
            pending.append(state)
        return vertex_of[state]

    tail, is_split = graph.tails(), arrival >= n
    usable, touched = graph.weight < np.inf, is_split[tail] | is_split[graph.head]
    ends = zip(*(array[usable & touched].tolist() for array in (tail, graph.head, graph.weight)), strict=True)
    arcs = [(u, vertex((u, v)), weight) for u, v, weight in ends]
    arcs += [(v, arrival[v], 0) for v in split]
    while pending:
        state = pending.pop()
        arcs.append((vertex_of[state], arrival[state[-1]], 0))
        arcs += [(vertex_of[state], vertex((*state, v)), weight) for v, weight in turns.onward(state)]
    kept = usable & ~touched
    before: list[AnyArray] = [tail, graph.head, graph.weight]
    columns = (np.append(old[kept], new) for old, new in zip(before, np.array(arcs).T, strict=True))
    return Graph.from_arcs(n + len(owner), *columns), Splits(np.array(owner, np.int32), arrival)


class _Turns:
    def __init__(self, graph: Graph, restrictions: Restrictions) -> None:
        self._graph, self._forbidden, self._closed = graph, restrictions.forbidden, restrictions.closed
        walks = restrictions.forbidden | restrictions.required
        self._beginnings = {walk[:end] for walk in walks for end in range(3, len(walk))}
        self._allowed: dict[Walk, set[int]] = defaultdict(set)
        for walk in restrictions.required:
            for end in range(2, len(walk)):
                self._allowed[walk[:end]].add(walk[end])
        via = {v for walk in walks for v in walk[1:-1]}
        self.split = via | self._bends_beside(via) | restrictions.closed

    def state(self, walk: Walk) -> Walk:
        """The longest end of a walk that begins a restriction, or else its last arc."""
        return next((walk[at:] for at in range(len(walk) - 2) if walk[at:] in self._beginnings), walk[-2:])

    def onward(self, state: Walk) -> Iterator[tuple[int, float]]:
        """The arcs that a route in this state may take next."""
        before, here = state[-2:]
        neighbours, endings = self._neighbours(here), [state[at:] for at in range(len(state) - 1)]
        ways_on = {v: weight for v, weight in neighbours.items() if weight < np.inf}
        if here in self._closed:
            ways_on = {v: weight for v, weight in ways_on.items() if v == before}
        elif len(neighbours) == len(ways_on) == 2 and before not in self._allowed.get(state[-2:], ()):
            del ways_on[before]
        for v, weight in ways_on.items():
            if not any((*end, v) in self._forbidden or v not in self._allowed.get(end, (v,)) for end in endings):
                yield v, weight

    def _neighbours(self, v: int) -> dict[int, float]:
        arcs = slice(*self._graph.first_out[v : v + 2])
        return dict(zip(self._graph.head[arcs].tolist(), self._graph.weight[arcs].tolist(), strict=True))

    def _bends_beside(self, via: Iterable[int]) -> set[int]:
        """Turning back at a bend gains only if it leads back to a restriction, so only such bends need to forbid it."""
        found, pending = set[int](), list(via)
        while pending:
            here = pending.pop()
            for v, weight in self._neighbours(here).items():
                beyond = self._neighbours(v)
                if v not in found and len(beyond) == 2 and max(weight, *beyond.values()) < np.inf:
                    found.add(v)
                    pending.append(v)
        return found
