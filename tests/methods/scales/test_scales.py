"""thm:main, and the contracted graphs that it rests on."""

import math

import graphs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import assert_promise, edges_of, true_distances

from planar_oracle import InputError, build
from planar_oracle.errors import NotPlanarError
from planar_oracle.graph import Graph
from planar_oracle.jobs.index import Index
from planar_oracle.jobs.verify import verify
from planar_oracle.methods import BuildSettings, build_arrays, open_reader
from planar_oracle.methods.planar import leaves
from planar_oracle.methods.scales import builder
from planar_oracle.methods.scales.clusters import Clusters
from planar_oracle.methods.scales.contraction import CONTRACTION_SHARE, Contractions
from planar_oracle.support.progress import silent


def built_from(graph, eps, **options):
    return build_arrays(graph, BuildSettings(eps, method="scales", **options), silent)


def answers_of(graph, built, **replaced):
    reader = open_reader("scales", {**graph.to_arrays(), **built.arrays, **replaced}, built.parameters)
    n = graph.vertex_count
    sources, targets = np.indices((n, n), np.int32).reshape(2, -1)
    answers = np.empty(n * n)
    reader.answer(sources, targets, answers)
    return answers.reshape(n, n)


def check_all_pairs(sample, eps, **options):
    graph, truth = graphs.as_graph(*sample), true_distances(*sample)
    answers = answers_of(graph, built_from(graph, eps, **options))
    assert_promise(answers, truth, 1 + eps)
    assert np.array_equal(answers, answers.T)
    if graph.integral:
        assert np.all((answers == np.floor(answers)) & (answers >= truth))


def scales_of(contractions):
    return [scale for scale in map(contractions.scale, contractions.exponents) if scale]


@pytest.mark.parametrize("weights", graphs.WEIGHTS)
@pytest.mark.parametrize("shape", graphs.PLANAR_SHAPES)
def test_every_shape_and_kind_of_weight(shape, weights):
    check_all_pairs(graphs.sample(shape, 70, weights), 0.5)


@settings(max_examples=30)
@given(
    graphs.samples(graphs.PLANAR_SHAPES, most=140),
    st.sampled_from([1e-3, 0.1, 0.99]),
    st.sampled_from(["fast", "compact"]),
    st.sampled_from([(), (6,), (30, 8)]),
)
def test_all_pairs(sample, eps, regime, leaf_sizes):
    check_all_pairs(sample, eps, regime=regime, leaf_sizes=leaf_sizes)


@pytest.mark.parametrize("base", [True, False])
@pytest.mark.parametrize("shape", [graphs.grid, graphs.mesh, graphs.cycle, graphs.streets])
def test_near_the_bound(monkeypatch, shape, base):
    """Tiny leaves, a coarse eps and weights of every size use much of the error. A base would hide the fine scales."""
    if not base:
        monkeypatch.setattr(builder.Bases, "choose", lambda *_: None)
    for seed in range(3):
        n, edges = graphs.sample(shape, 120, seed=seed)
        lengths = np.random.default_rng(seed).uniform(0.02, 1, len(edges)) ** 2
        check_all_pairs((n, [(u, v, w) for (u, v, _), w in zip(edges, lengths, strict=True)]), 0.9, leaf_sizes=(3,))


def test_the_error_and_the_lift_of_each_cluster_fit_its_finest_scale(monkeypatch):
    eps, handed, build_additive = 0.9, [], builder.additive.build_additive
    monkeypatch.setattr(builder.Bases, "choose", lambda *_: None)
    monkeypatch.setattr(
        builder.additive, "build_additive", lambda *given: handed.append(given[2]) or build_additive(*given)
    )
    sample = graphs.sample(graphs.grid, 60, "wide")
    built = built_from(graphs.as_graph(*sample), eps)
    summary, lifts = built.arrays["scales/summary"], built.arrays["scales/lifts"][1:]
    finest = np.repeat(summary[:, 0], summary[:, 1].astype(int))
    assert np.max(lifts / finest) > 0.001
    assert handed[0][1:] + lifts == pytest.approx(eps * finest, rel=1e-5, abs=0)


@settings(max_examples=25)
@given(graphs.samples(graphs.PLANAR_SHAPES), st.sampled_from([0.01, 0.5]))
def test_labels_in_the_leaves(sample, eps):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(leaves, "LARGEST_TABLE", 10)
        check_all_pairs(sample, eps, leaf_sizes=(25,))


def test_the_base_holds_every_shortest_path_that_it_serves(monkeypatch):
    monkeypatch.setattr("planar_oracle.methods.scales.base._BYTES_PER_CELL", 1e6)  # so that it is as wide as it may be
    n, edges = graphs.sample(graphs.mesh, 500)
    graph, truth = graphs.as_graph(n, edges), true_distances(n, edges)
    built = built_from(graph, 0.9, leaf_sizes=(30,))
    limit = built.arrays["scales/summary"][1, 0]
    assert built.parameters["exact_clusters"] > 10
    assert 0.01 < np.mean(truth < limit) < 0.5
    answers = answers_of(graph, built)
    assert np.array_equal(answers[truth < limit], truth[truth < limit])
    assert np.any(answers > truth)


@pytest.mark.parametrize("weight", [1, 1 - 2**-53, 1 + 2**-52, 1 - 1e-6, 0.1, 1e-200, 1e200])
def test_distances_at_the_borders_of_scales(weight):
    check_all_pairs((81, [(v, v + 1, weight) for v in range(80)]), 0.1)


def test_empty_scales_cost_nothing():
    sample = 5, [(0, 1, 1e-200), (1, 2, 1), (2, 3, 1e200), (3, 4, 0)]
    check_all_pairs(sample, 0.1)
    assert built_from(graphs.as_graph(*sample), 0.1).parameters["cluster_vertices"] <= 6


@settings(max_examples=30)
@given(graphs.samples(graphs.PLANAR_SHAPES, most=60), st.sampled_from([0.01, 0.9]))
def test_a_scale_keeps_the_distances_that_it_serves_up_to_what_it_hides(sample, eps):
    """eq:dG-vs-dGi, with zero weights contracted and heavy edges deleted."""
    contractions, truth = Contractions(graphs.as_graph(*sample), eps), true_distances(*sample)
    unserved = (truth > 0) & np.isfinite(truth)
    for scale in scales_of(contractions):
        assert 0 < scale.graph.weight.min() <= scale.graph.weight.max() <= scale.longest
        assert scale.hidden.sum() <= CONTRACTION_SHARE * eps * scale.shortest
        u, v = np.nonzero((scale.shortest <= truth) & (truth <= scale.longest))
        node = np.searchsorted(scale.start, contractions.position, "right") - 1
        assert np.all((node[u] >= 0) & (contractions.position[u] < scale.stop[node[u]]))
        contracted = true_distances(len(scale.start), edges_of(scale.graph))[node[u], node[v]]
        assert_promise(truth[u, v], contracted, additive=scale.hidden.sum())
        unserved[u, v] = False
    assert not unserved.any()


def test_a_long_chain_of_light_edges_hides_no_more_than_its_share():
    eps, scales = 0.9, []
    for weight in (1e-3, 2e-3, 5e-3):
        edges = [(v, v + 1, weight) for v in range(98)] + [(98, 99, 1)]
        scales += scales_of(Contractions(graphs.as_graph(100, edges), eps))
    assert 0.5 < max(scale.hidden.sum() / (CONTRACTION_SHARE * eps * scale.shortest) for scale in scales) <= 1


def test_neighbouring_scales_overlap_by_more_than_the_order_of_a_sum_can_change():
    fine, coarse = scales_of(Contractions(graphs.as_graph(*graphs.sample(graphs.path, 50, "unit")), 0.5))[:2]
    assert coarse.shortest < 2 * (1 - 1e-8) < 2 * (1 + 1e-8) < fine.longest


def test_an_edge_is_in_few_scales_only_because_heavy_edges_are_deleted():
    """eq:Gi-size. Contraction alone would leave each edge of this path in every scale below its weight."""
    n, eps = 300, 0.5
    contractions = Contractions(graphs.as_graph(n, [(v, v + 1, 2.0**v) for v in range(n - 1)]), eps)
    scales = scales_of(contractions)
    allowed = n * (math.log2(n / (CONTRACTION_SHARE * eps)) + 2)
    assert sum(scale.graph.edge_count for scale in scales) <= allowed
    assert sum(n - 1 - np.max(scale.stop - scale.start) for scale in scales) > 5 * allowed


def test_a_cluster_errs_by_its_finest_scale_whatever_its_diameter_and_is_shared():
    eps, graph = 0.5, graphs.as_graph(*graphs.sample(graphs.path, 200, "unit"))
    clusters, scales, counts = Clusters(eps), scales_of(Contractions(graph, eps)), []
    for scale in scales:
        before = clusters.vertex_count
        clusters.add(scale)
        assert np.all(clusters.errors(np.arange(before, clusters.vertex_count)) == eps * scale.shortest)
        counts.append(clusters.vertex_count - before)
    assert counts[0] > 200
    assert counts[-3:] == [0, 0, 0]


def test_an_obstruction_is_in_the_vertex_numbers_of_the_input():
    # Contraction and deletion leave every scale of this graph planar.
    edges = [(u, v, 1e9 ** (3 * u + v - 20)) for u in (5, 6, 7) for v in (2, 3, 4)]
    with pytest.raises(NotPlanarError) as caught:
        built_from(graphs.as_graph(9, edges), 0.5)
    assert sorted(caught.value.edges) == sorted((v, u) for u, v, _ in edges)


def test_a_build_that_would_not_fit_is_refused():
    with pytest.raises(InputError, match="raise --max-memory"):
        built_from(graphs.as_graph(*graphs.sample(graphs.grid, 2000)), 0.1, max_memory=1_000_000)


def test_same_bytes_for_any_thread_count(tmp_path):
    matrix = graphs.as_sparse(*graphs.sample(graphs.mesh, 700, "floats"))
    for threads in (1, 3):
        oracle = build(matrix, tmp_path / f"{threads}.h5", 0.5, method="scales", threads=threads)
    assert (tmp_path / "1.h5").read_bytes() == (tmp_path / "3.h5").read_bytes()
    assert [oracle.distance(0, v) for v in range(700)] == oracle.distances(0, np.arange(700)).tolist()


@pytest.mark.parametrize(
    ("name", "field"),
    [
        ("position", ...),
        ("first_node", ...),
        ("nodes", "first_copy"),
        ("nodes", "copies"),
        ("copies", "cluster"),
        ("copies", "vertex"),
    ],
)
def test_a_stored_index_out_of_range_is_noticed(name, field):
    graph = graphs.as_graph(*graphs.sample(graphs.grid, 30))
    built = built_from(graph, 0.5)
    damaged = built.arrays[f"scales/{name}"].copy()
    damaged[field] = 2**32 - 1
    with pytest.raises(ValueError, match="out of range"):
        answers_of(graph, built, **{f"scales/{name}": damaged})


def test_a_real_mesh_is_answered_from_patterns_and_tables(data, tmp_path, pdo):
    rows = [line.split() for line in (data / "spot.obj").read_text().splitlines()]
    points = np.array([row[1:] for row in rows if row[:1] == ["v"]], float)
    faces = np.array([[int(corner.split("/")[0]) - 1 for corner in row[1:]] for row in rows if row[:1] == ["f"]])
    tail, head = faces.ravel(), np.roll(faces, 1, axis=1).ravel()
    graph = Graph.from_edges(len(points), tail, head, np.linalg.norm(points[tail] - points[head], axis=1))
    build(graph.to_scipy(), tmp_path / "o.h5", 0.1, method="scales")
    with Index(tmp_path / "o.h5") as index:
        report, facts = verify(index), index.describe()
    assert report.exhaustive
    assert report.violations == 0
    assert len(facts["levels"]) > 5
    shares = np.sum([[scale[f"by {way}"] for way in ("T3", "two patterns", "a leaf")] for scale in facts["scales"]], 0)
    assert shares.sum() == pytest.approx(1)
    assert shares.min() > 0
    assert shares[2] < 0.2
    own_bytes = facts["bytes"]["additive"] + facts["bytes"].get("base", 0)
    assert sum(scale["bytes"] for scale in facts["scales"]) == pytest.approx(own_bytes, rel=0.01)
    assert "by two patterns" in pdo("info", tmp_path / "o.h5").stdout
