"""Seeded graphs for tests, as a vertex count and a list of (u, v, weight)."""

import networkx as nx
import numpy as np
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.spatial import Delaunay

from planar_oracle import build
from planar_oracle.graph import Graph

WEIGHTS = {
    "unit": lambda rng, m: np.ones(m),
    "ties": lambda rng, m: rng.integers(1, 4, m),
    "zeros": lambda rng, m: rng.integers(0, 3, m),
    "all zero": lambda rng, m: np.zeros(m),
    "roads": lambda rng, m: rng.integers(1, 5000, m),
    "huge": lambda rng, m: rng.integers(2**31, 2**40, m),
    "floats": lambda rng, m: rng.uniform(0.5, 2, m),
    "floats and zeros": lambda rng, m: rng.uniform(0, 2, m) * (rng.random(m) < 0.8),
    "wide": lambda rng, m: 10 ** rng.uniform(-9, 12, m),
    "two scales": lambda rng, m: rng.choice([1e-9, 1e12], m),
}


def grid(rng, n):
    width = max(1, int(np.sqrt(n) * rng.uniform(0.4, 1)))
    return [(v, v + 1) for v in range(n - 1) if (v + 1) % width] + [(v, v + width) for v in range(n - width)]


def mesh(rng, n):
    if n < 3:
        return path(rng, n)
    triangles = Delaunay(rng.random((n, 2))).simplices.tolist()
    return sorted({(min(t[i], t[i - 1]), max(t[i], t[i - 1])) for t in triangles for i in range(3)})


def streets(rng, n):
    """A thinned mesh: several components, dead ends, chains, cut vertices and bridges."""
    return [edge for edge in mesh(rng, n) if rng.random() < 0.45]


def path(rng, n):
    return [(v, v + 1) for v in range(n - 1)]


def cycle(rng, n):
    return [(v, (v + 1) % n) for v in range(n)]


def star(rng, n):
    return [(0, v) for v in range(1, n)]


def wheel(rng, n):
    return path(rng, n) + star(rng, n)


def tree(rng, n):
    return [(int(rng.integers(max(0, v - 4), v)), v) for v in range(1, n)]


def tangle(rng, n):
    """Far from planar, with loops and parallel edges."""
    return rng.integers(0, n, (3 * n, 2)).tolist()


def clique(rng, n):
    return [(u, v) for u in range(min(n, 70)) for v in range(u)]


def chains(rng, n):
    """A mesh whose edges are mostly bends, with side loops and trees that hang from those."""
    pairs, free = mesh(rng, junctions := max(1, n // 6)), junctions
    while free < n:
        u, v = pairs[at := int(rng.integers(len(pairs)))] if pairs else (0, 0)
        kind = rng.choice(["bend", "loop", "tip"], p=[0.6, 0.1, 0.3]) if pairs else "tip"
        if kind == "bend":
            pairs.pop(at)
        pairs += [(u, free)] if kind == "tip" else [(u, free), (free, v)]
        free += 1
    return pairs


PLANAR_SHAPES = [grid, mesh, streets, path, cycle, star, wheel, tree, chains]
SHAPES = [*PLANAR_SHAPES, tangle, clique, chains]


def sample(shape, n, weights="roads", seed=0):
    rng = np.random.default_rng(seed)
    name = rng.permutation(n).tolist()
    pairs = shape(rng, n)
    lengths = WEIGHTS[weights](rng, len(pairs)).tolist()
    return n, [(name[u], name[v], weight) for (u, v), weight in zip(pairs, lengths, strict=True)]


def samples(shapes=SHAPES, most=260):
    """The hypothesis strategy of `sample`s."""
    sizes = st.integers(1, 12) | st.integers(most // 4, most) | st.integers(most // 2, most)
    return st.builds(sample, st.sampled_from(shapes), sizes, st.sampled_from(list(WEIGHTS)), st.integers(0, 2**32))


# For an edge (u, v): whether it has an arc from u to v, and one back.
DIRECTIONS = {
    "streets": lambda rng, u, v: [(True, True), (True, False), (False, True)][rng.choice(3, p=[0.7, 0.15, 0.15])],
    "one-way": lambda rng, u, v: [(True, False), (False, True)][rng.integers(2)],
    "as drawn": lambda rng, u, v: (True, False),  # A cycle runs round, and a star ends in sinks.
    "no cycle": lambda rng, u, v: (u < v, v < u),
    "unequal": lambda rng, u, v: (True, True),
}


def directed_sample(shape, n, weights="roads", directions="streets", seed=0):
    """As `sample`, with a list of arcs."""
    rng, arcs = np.random.default_rng(seed + 1), []
    edges = sample(shape, n, weights, seed)[1]
    for (u, v, weight), back in zip(edges, WEIGHTS[weights](rng, len(edges)).tolist(), strict=True):
        there, here = DIRECTIONS[directions](rng, u, v)
        arcs += [(u, v, weight)] * there + [(v, u, back)] * here
    return n, arcs


def directed_samples(most=260):
    sizes = st.integers(1, 12) | st.integers(most // 4, most) | st.integers(most // 2, most)
    choices = (st.sampled_from(list(named)) for named in (WEIGHTS, DIRECTIONS))
    return st.builds(directed_sample, st.sampled_from(SHAPES), sizes, *choices, st.integers(0, 2**32))


def columns(edges):
    tail, head, weight = np.array(edges, float).reshape(-1, 3).T
    return tail.astype(int), head.astype(int), weight


def as_graph(n, edges):
    return Graph.from_edges(n, *columns(edges))


def as_networkx(n, edges, directed=False):
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(range(n))
    graph.add_weighted_edges_from(edges)
    return graph


def as_sparse(n, edges):
    """Symmetric. The edges must hold no parallels, which a sparse matrix would add up."""
    tail, head, weight = columns(edges)
    return coo_array((np.tile(weight, 2), (np.r_[tail, head], np.r_[head, tail])), shape=(n, n))


def all_answers(n, edges, path, eps=0.01, **options):
    """(n, n) the answers of an oracle built through the public API."""
    with build(as_networkx(n, edges, options.get("directed")), path, eps, **options) as oracle:
        return oracle.distances(np.arange(n)[:, None], np.arange(n))
