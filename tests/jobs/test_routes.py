import math
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, product

import graphs
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import assert_promise, dijkstra, edges_of, neighbours_of, true_distances

from planar_oracle import InputError, OracleFileError, UnknownVertexError, build
from planar_oracle.graph.network import Network
from planar_oracle.jobs.index import Index
from planar_oracle.jobs.routes import Router
from planar_oracle.jobs.routes._search import Search
from planar_oracle.methods.interface import METHODS


def walked(neighbours, vertices):
    """The distance to each vertex of a walk. Fails unless each step is an edge."""
    steps = [min(weight for w, weight in neighbours[u] if w == v) for u, v in pairwise(vertices)]
    return np.cumsum([0, *steps]).tolist()


def indexed(sample, path, eps=0.01, **options):
    build(graphs.as_networkx(*sample), path, eps, **options).close()
    return Index(path)


@pytest.mark.parametrize(("method", "regime"), [*product(METHODS, ["fast", "compact"]), ("patterns", "balanced")])
@settings(max_examples=8)
@given(data=st.data(), eps=st.sampled_from([0.01, 0.2, 0.9]))
def test_routes_are_walks_within_the_promise(tmp_path_factory, method, regime, data, eps):
    n, edges = data.draw(graphs.samples(graphs.SHAPES if method == "patterns" else graphs.PLANAR_SHAPES, most=120))
    index = indexed((n, edges), tmp_path_factory.mktemp("routes") / "o.h5", eps, method=method, regime=regime)
    router, neighbours, sources = Router(index), neighbours_of(edges), range(0, n, 50)
    for u, truth in zip(sources, true_distances(n, edges, sources), strict=True):
        routes = [router.route(index.ids.locate(u), index.ids.locate(v)) for v in range(n)]
        assert_promise([route.length for route in routes], truth, *index.promise)
        for v, route in enumerate(routes):
            if ids := index.ids.labels(route.vertices).tolist():
                assert (ids[0], ids[-1], len(set(ids))) == (u, v, len(ids))
                assert route.distances.tolist() == walked(neighbours, ids)


def test_path_speaks_in_ids(tmp_path):
    graph = nx.Graph()
    graph.add_weighted_edges_from([("a", "b", 1), ("b", "c", 0), ("a", "c", 5), ("x", "y", 1)])
    with build(graph, tmp_path / "o.h5") as oracle:
        assert [oracle.path(*ends) for ends in ("ac", "ca", "aa", "ax")] == [list("abc"), list("cba"), ["a"], []]
        with pytest.raises(UnknownVertexError, match='"z"'):
            oracle.path("a", "z")
    with pytest.raises(InputError, match="closed"):
        oracle.path("a", "b")


def test_threads_share_one_decoded_graph(tmp_path, monkeypatch):
    decoded, decode = [], Network.from_arrays
    monkeypatch.setattr(Network, "from_arrays", lambda *stored: decoded.append(stored) or decode(*stored))
    with build(graphs.as_networkx(*graphs.sample(graphs.mesh, 3000)), tmp_path / "o.h5") as oracle:
        with ThreadPoolExecutor(4) as pool:
            paths = list(pool.map(oracle.path, range(400), range(400, 800)))
        assert paths == list(map(oracle.path, range(400), range(400, 800)))
    assert len(decoded) == 1


def test_ties_do_not_flood_a_grid(tmp_path):
    index = indexed(
        (2500, [(u, v, 1) for u, v in nx.convert_node_labels_to_integers(nx.grid_2d_graph(50, 50)).edges]),
        tmp_path / "o.h5",
        eps=0,
    )
    search = Search(index.graph(), index.reader)
    assert len(search.arcs(0, 2499)) == 98
    assert search.visited_count < 300


@pytest.mark.parametrize("seed", range(3))
def test_misleading_estimates_still_give_a_walk(tmp_path, seed):
    """The answers come from another graph, with weights that dwarf these."""
    n, edges = graphs.sample(graphs.mesh, 2000, "wide", seed)
    liar = indexed(graphs.sample(graphs.mesh, n, "huge", 9), tmp_path / "o.h5")
    graph = graphs.as_graph(n, edges)
    search = Search(graph, liar.reader)
    for target in range(1, 10):
        vertices = [0, *graph.head[search.arcs(0, target)].tolist()]
        assert vertices[-1] == target
        assert walked(neighbours_of(edges), vertices)[-1] < math.inf


def test_a_search_that_keeps_reopening_turns_to_dijkstra(tmp_path):
    """Each of 40 detours is found only after all that follows it, so plain A* would take 2^40 steps."""
    k = 40
    edges = [(3 * k, 3 * k + 1, 2.0**48)]
    for i in range(k):
        edges += [(3 * i, 3 * i + 3, 2.0 ** (k - i)), (3 * i, 3 * i + 1, 0), (3 * i + 1, 3 * i + 3, 0)]
        edges += [(3 * i + 1, 3 * k + 1, 2.0**50)]  # Only a junction is sure to get an estimate.
    n = 3 * k + 2
    star = [(v, n - 1, 2.0 ** (k + 2 - v // 3) if v % 3 == 1 else 0) for v in range(n - 1)]
    search = Search(graph := graphs.as_graph(n, edges), indexed((n, star), tmp_path / "o.h5", eps=0).reader)
    assert graph.weight[search.arcs(0, n - 1)].sum() == 2.0**48


@pytest.mark.parametrize(("answered", "stored"), [([0, 1, 2], [0, 2]), ([0, 3], [0, 1, 2, 4])])
def test_answers_that_contradict_the_graph_are_damage(tmp_path, answered, stored):
    edges = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (1, 3, 1), (0, 2, 1)]
    index = indexed((4, [edges[i] for i in answered]), tmp_path / "o.h5")
    index.network = lambda: Network(graphs.as_graph(4, [edges[i] for i in stored]))
    with pytest.raises(OracleFileError, match="do not fit"):
        Router(index).route(0, 3)


def test_routes_on_a_real_road_graph(data, tmp_path):
    build(data / "W_Jinan.edges", tmp_path / "o.h5").close()
    router = Router(Index(tmp_path / "o.h5"))
    neighbours = neighbours_of(edges_of(router.index.graph()))
    for target, distance in list(dijkstra(neighbours, 7).items())[::40]:
        route = router.route(7, target)
        assert route.length == walked(neighbours, route.vertices.tolist())[-1]
        assert_promise(route.length, distance, 1.01)
