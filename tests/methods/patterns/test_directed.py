"""The promise from u to v, and every job, on directed graphs."""

import json
from itertools import pairwise

import graphs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra
from truth import assert_promise, true_distances

from planar_oracle import InputError, build


def scipy_distances(n, arcs):
    lightest = np.full((n, n), np.inf)
    tail, head, weight = graphs.columns(arcs)
    np.minimum.at(lightest, (tail, head), weight)
    return dijkstra(csgraph_from_dense(lightest, null_value=np.inf)), lightest


@settings(max_examples=100)
@given(
    graphs.directed_samples(200),
    st.sampled_from([0, 1e-9, 1e-4, 0.002, 0.01, 0.1, 0.999]),
    st.sampled_from(["fast", "balanced", "compact"]),
    st.sampled_from([None, 3, 20]),
)
def test_all_pairs_matrices_and_routes(tmp_path_factory, sample, eps, regime, leaf_size):
    (n, arcs), path = sample, tmp_path_factory.mktemp("oracle") / "o.h5"
    truth, lightest = scipy_distances(n, arcs)
    with build(
        graphs.as_networkx(n, arcs, True), path, eps, regime=regime, leaf_size=leaf_size, directed=True
    ) as oracle:
        answers = oracle.distances(np.arange(n)[:, None], np.arange(n))
        assert_promise(answers, truth, 1 + eps)
        assert np.array_equal(oracle.matrix(np.arange(n)), answers)
        for u, v in np.random.default_rng(0).integers(n, size=(10, 2)).tolist():
            route = oracle.path(u, v)
            assert (route[:1] + route[-1:]) == ([u, v] if truth[u, v] < np.inf else [])
            assert_promise(sum(lightest[step] for step in pairwise(route)) if route else np.inf, truth[u, v], 1 + eps)


@pytest.mark.parametrize("regime", ["fast", "compact"])
@pytest.mark.parametrize(("directions", "eps"), [("streets", 0.01), ("one-way", 0.01), ("unequal", 0)])
def test_wide_separators(tmp_path, directions, eps, regime):
    n, arcs = graphs.directed_sample(graphs.mesh, 4000, "roads", directions)
    sources = range(0, n, 400)
    with build(graphs.as_networkx(n, arcs, True), tmp_path / "o.h5", eps, regime=regime, directed=True) as oracle:
        assert_promise(oracle.matrix(sources, range(n)), true_distances(n, arcs, sources, True), 1 + eps)


RING = "source,target,length\n1,2,1\n2,3,1\n3,4,1\n4,1,1\n4,5,7\n"


@pytest.fixture
def ring(tmp_path):
    (tmp_path / "ring.csv").write_text(RING)
    (tmp_path / "xy.csv").write_text("id,x,y\n1,0,0\n2,900,0\n3,900,900\n4,0,900\n5,0,1800\n")
    return build(tmp_path / "ring.csv", tmp_path / "o.h5", 0, directed=True, coords=tmp_path / "xy.csv")


def test_nearest_in_both_directions(ring):
    assert [a.item() for a in ring.nearest([1], [2, 4])] == [0, 1]
    assert [a.item() for a in ring.nearest([1], [2, 4], reverse=True)] == [1, 1]
    assert [a.item() for a in ring.nearest([5], [2, 4])] == [2, np.inf]


def test_the_largest_component_is_strongly_connected(ring):
    assert [ring.snap((0, 1700), largest_component=flag)[0] for flag in (False, True)] == [5, 4]


def test_the_commands(ring, pdo, tmp_path):
    def run(*arguments, **options):
        return pdo(arguments[0], "o.h5", *arguments[1:], cwd=tmp_path, **options)

    (tmp_path / "ends.csv").write_text("2\n4\n")
    assert run("query", input="2 1\n5 1\n").stdout == "2,1,3\n5,1,inf\n"
    assert run("nearest", "-", "ends.csv", "--reverse", input="1\n").stdout == "1,1,4,1\n"
    assert "no path leads from" in run("path", 5, 1).stderr
    assert json.loads(run("verify", "--json", "--pairs", 20).stdout)["ok"]
    assert "5 edges (5 one-way), 2 strongly connected components" in run("info").stdout
    assert run("plot", "--separators", "--from", 2, "--route", 2, 1, "-o", "p.png").returncode == 0


@pytest.mark.parametrize("method", ["additive", "scales", "portals"])
def test_the_methods_of_the_paper_refuse(ring, tmp_path, method):
    with pytest.raises(InputError, match=f"--method {method} needs a two-way graph"):
        build(tmp_path / "ring.csv", tmp_path / "p.h5", 0.1, method=method, directed=True)
