"""Restricted turns, against a search over the last arcs of a route that shares nothing with the product."""

import heapq
import math
from collections import defaultdict

import graphs
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import assert_promise

from planar_oracle import Oracle
from planar_oracle.formats.graphs import GraphInput
from planar_oracle.graph import Graph
from planar_oracle.graph.ids import RangeIds
from planar_oracle.graph.turns import Restrictions, split_turns
from planar_oracle.jobs.building import write_oracle
from planar_oracle.jobs.index import Index
from planar_oracle.jobs.verify import verify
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

    def distances(self, n, source):
        found, seen, queue = np.full(n, np.inf), set(), [(0, (source,))]
        while queue:
            distance, walk = heapq.heappop(queue)
            if walk not in seen:
                seen.add(walk)
                found[walk[-1]] = min(found[walk[-1]], distance)
                for v, weight in self.out[walk[-1]].items():
                    if self.last_step_is_legal((*walk, v)):
                        heapq.heappush(queue, (distance + weight, (*walk, v)[-MEMORY:]))
        return found


@settings(max_examples=80)
@given(
    st.sampled_from([graphs.grid, graphs.chains, graphs.streets, graphs.cycle]),
    st.integers(4, 36),
    st.sampled_from(["roads", "zeros", "floats"]),
    st.sampled_from([0, 0.01]),
    st.integers(0, 2**32),
)
def test_distances_and_routes_obey(tmp_path_factory, shape, n, weights, eps, seed):
    _, arcs = graphs.directed_sample(shape, n, weights, "streets", seed)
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
    path = tmp_path_factory.mktemp("turns") / "o.h5"
    write_oracle(GraphInput(graph, RangeIds(0, n), True, splits=splits), path, BuildSettings(eps, leaf_sizes=(8,)))
    truth = np.array([streets.distances(n, source) for source in range(n)])
    with Oracle(path) as oracle, Index(path) as index:
        assert_promise(oracle.matrix(range(n)), truth, 1 + eps)
        assert verify(index, 200).violations == 0
        largest = np.flatnonzero(index.network().largest_component())
        assert np.isfinite(truth[np.ix_(largest, largest)]).all()
        for u, v in np.argwhere(np.isfinite(truth))[:: max(1, n // 4)].tolist():
            route = tuple(oracle.path(u, v))
            assert (route[0], route[-1]) == (u, v)
            assert all(streets.last_step_is_legal(route[:end]) for end in range(len(route) + 1)), route
            length = sum(streets.out[route[at]][route[at + 1]] for at in range(len(route) - 1))
            assert_promise([length, oracle.distance(u, v)], [truth[u, v]] * 2, 1 + eps)
