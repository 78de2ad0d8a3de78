"""Streets with restricted turns, and a search over the last arcs of a route that shares nothing with the product."""

import heapq
import math
from collections import defaultdict

import graphs
import numpy as np

from planar_oracle.formats.graphs import GraphInput
from planar_oracle.graph import Graph
from planar_oracle.graph.ids import RangeIds
from planar_oracle.graph.turns import Restrictions, split_turns
from planar_oracle.jobs.building import write_oracle
from planar_oracle.methods import BuildSettings

MEMORY = 4  # vertices: one less than the longest restriction


class Streets:
    def __init__(self, arcs, rules):
        self.out, self.beside, self.rules = defaultdict(dict), defaultdict(set), rules
        for u, v, weight in arcs:
            if u != v:
                self.out[u][v] = min(weight, self.out[u].get(v, math.inf))
                self.beside[u].add(v)
                self.beside[v].add(u)

    def last_step_is_legal(self, walk):
        if len(walk) < 3:
            return True
        before, here, after = walk[-3:]
        if here in self.rules.closed:
            if after != before:
                return False
        elif after == before and len(self.beside[here]) == len(self.out[here]) == 2:
            told_to = any(required[:3] == walk[-3:] for required in self.rules.required)
            if not told_to:
                return False
        for end in (walk[at:] for at in range(len(walk) - 2)):
            begun = [r for r in self.rules.required if len(r) >= len(end) and r[: len(end) - 1] == end[:-1]]
            if end in self.rules.forbidden or (begun and not any(r[: len(end)] == end for r in begun)):
                return False
        return True

    def settled(self, starts):
        """The distance of each end of a walk, from some (distance, walk)."""
        found, queue = {}, sorted(starts)
        while queue:
            distance, walk = heapq.heappop(queue)
            if walk not in found:
                found[walk] = distance
                for v, weight in self.out[walk[-1]].items():
                    if self.last_step_is_legal((*walk, v)):
                        heapq.heappush(queue, (distance + weight, (*walk, v)[-MEMORY:]))
        return found

    def distances(self, n, source):
        return self.between([(source, source, 0)], [(v, v, 0) for v in range(n)])[0]

    def between(self, sources, targets):
        """The matrix between places (u, v, share)."""
        matrix = np.full((len(sources), len(targets)), np.inf)
        for row, source in zip(matrix, sources, strict=True):
            at, ways = vertex_at(source), self.ways(source)
            found = self.settled([((1 - s) * w, (u, v)) for u, v, s, w in ways] if at is None else [(0, (at,))])
            ending = defaultdict(list)
            for walk, distance in found.items():
                ending[walk[-1]].append((walk, distance))
            for column, target in enumerate(targets):
                lengths = [d for _, d in ending[vertex_at(target)]]
                for u, v, share, weight in self.ways(target):
                    before = [d for walk, d in ending[u] if self.last_step_is_legal((*walk, v))]
                    lengths += [d + share * weight for d in before]
                    lengths += [(share - s) * weight for a, b, s, _ in ways if (a, b) == (u, v) and s <= share]
                row[column] = min(lengths, default=math.inf)
        return matrix

    def ways(self, place):
        """Through a place within an edge: (from, to, share, weight) for each open direction."""
        u, v, share = place
        both = [(u, v, share), (v, u, 1 - share)] * (vertex_at(place) is None)
        return [(a, b, s, self.out[a][b]) for a, b, s in both if b in self.out[a]]


def vertex_at(place):
    return {0: place[0], 1: place[1]}.get(place[2])


def restricted(sample, path, eps, seed):
    """Write the oracle of a directed sample with random restrictions."""
    n, arcs = sample
    rng, rules = np.random.default_rng(seed), Restrictions()
    streets = Streets(arcs, rules)
    for _ in range(n // 2):
        walk, length = (int(rng.integers(n)),), rng.choice([3, 3, 3, 4, 5])
        while len(walk) < length and streets.out[walk[-1]]:
            walk += (int(rng.choice(list(streets.out[walk[-1]]))),)
        if len(walk) >= 3:
            (rules.forbidden if rng.random() < 0.75 else rules.required).add(walk)
    rules.closed.update(rng.integers(n, size=n // 12).tolist())
    graph, splits = split_turns(Graph.from_arcs(n, *graphs.columns(arcs)), rules)
    write_oracle(GraphInput(graph, RangeIds(0, n), True, splits=splits), path, BuildSettings(eps, leaf_sizes=(8,)))
    return streets
