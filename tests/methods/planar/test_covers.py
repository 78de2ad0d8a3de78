"""Sparse covers, by the three properties of the paper's definition."""

from itertools import pairwise

import graphs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra
from truth import SLACK

from planar_oracle.methods.planar.cover import BAND, MAX_DIAMETER, MAX_OVERLAP, STEP, WHOLE, sparse_cover


def checked_cover(graph, radius):
    cover, matrix = sparse_cover(graph, radius), graph.to_scipy()
    clusters = np.split(cover.members, cover.first_member[1:-1])
    assert set(cover.home) == set(range(len(clusters)))
    for number, members in enumerate(clusters):
        # Twice the distance from one member bounds the diameter, and spares a search from each of the others.
        inside = matrix[members][:, members]
        limit = MAX_DIAMETER * radius * (1 + SLACK)
        assert 2 * dijkstra(inside, indices=0).max() <= limit or dijkstra(inside).max() <= limit
        balls = dijkstra(matrix, indices=np.flatnonzero(cover.home == number), limit=radius, min_only=True)
        assert np.isin(np.flatnonzero(np.isfinite(balls)), members).all()
    assert np.bincount(cover.members).max() <= MAX_OVERLAP
    return cover


@settings(max_examples=100)
@given(graphs.samples(graphs.PLANAR_SHAPES, most=1500), st.floats(0.3, 1), st.sampled_from([1, 1.5, 3]))
def test_diameter_balls_and_overlap(sample, quantile, factor):
    graph = graphs.as_graph(*sample)
    checked_cover(graph, factor * (np.quantile(np.append(graph.weight, 0), quantile, method="lower") or 1))


def spider(lengths):
    """Paths of these lengths from vertex 0: the last vertex of each, and the edges."""
    stops = (1 + np.cumsum(lengths)).tolist()
    edges = [(u, v, 1) for start, stop in pairwise([1, *stops]) for u, v in pairwise([0, *range(start, stop)])]
    return [stop - 1 for stop in stops], edges


@pytest.mark.parametrize("handle", [2 * WHOLE + BAND, 3 * WHOLE + BAND, 4 * WHOLE + 3])
def test_a_hub_with_many_legs_is_in_few_clusters(handle):
    for length in range(1, 2 * BAND + 3):
        tips, edges = spider([length] * 2 * MAX_OVERLAP + [handle])
        checked_cover(graphs.as_graph(tips[-1] + 1, edges), 1)


def test_a_long_layer_is_cut_into_several_clusters():
    # The tips of many legs form a rim, and one more tip is a hub beside all of them. A chain of tips leads to the hub.
    # For some length of it a layer ends at the hub, and leaves the rim as the next. Two long legs fix the root.
    length, counts = 2 * BAND + 1, []
    for chain in range(STEP, 2 * STEP + 1):
        tips, edges = spider([length] * (chain + 2 * MAX_DIAMETER) + [3 * length] * 2)
        edges += [(u, v, 1) for u, v in pairwise(tips[:-2])] + [(tips[chain], v, 1) for v in tips[chain + 2 : -2]]
        cover = checked_cover(graphs.as_graph(tips[-1] + 1, edges), 1)
        counts.append(len(set(cover.home[np.array(tips[chain + 1 : -2]) - 1])))
    assert max(counts) > 2


def test_a_grid_has_little_overlap_and_a_small_one_is_whole():
    side = 90
    edges = [(v, v + step, 1) for v in range(side**2) for step in (1, side) if v + step < side**2]
    graph = graphs.as_graph(side**2, [(u, v, w) for u, v, w in edges if v - u == side or v % side])
    cover = checked_cover(graph, 2)
    assert len(cover.first_member) > 10
    assert len(cover.members) < 2.5 * side**2
    assert len(checked_cover(graph, 2 * side / WHOLE).members) == side**2


def test_the_disjoint_union_holds_the_induced_subgraphs():
    graph = graphs.as_graph(*graphs.sample(graphs.grid, 900, "ties"))
    cover = sparse_cover(graph, 2)
    cluster = cover.cluster_of_members()
    induced = graph.to_scipy().toarray()[np.ix_(cover.members, cover.members)] * (cluster[:, None] == cluster)
    assert np.array_equal(cover.disjoint_union(graph).to_scipy().toarray(), induced)
