"""Sparse covers, by the three properties of the paper's definition."""

import graphs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra
from truth import SLACK

from planar_oracle.planar.cover import BAND, MAX_DIAMETER, MAX_OVERLAP, WHOLE, sparse_cover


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


@pytest.mark.parametrize("length", range(1, 2 * BAND + 3))
@pytest.mark.parametrize("handle", [0, 2 * WHOLE + BAND - 1, 2 * WHOLE + BAND + 6, 4 * WHOLE + 3])
def test_a_hub_with_many_long_legs_is_in_few_clusters(length, handle):
    legs = np.arange(1, 1 + 40 * length).reshape(40, length).tolist()
    legs.append(list(range(1 + 40 * length, 1 + 40 * length + handle)))
    edges = [(u, v, 1) for leg in legs for u, v in zip([0, *leg], leg, strict=False)]
    checked_cover(graphs.as_graph(len(edges) + 1, edges), 1)


def test_a_long_layer_is_cut_into_several_clusters():
    # Spokes from the root end on a rim. A second hub, as far from the root, touches the whole rim: every tree is next
    # to its tree, and once it is removed the rim is long.
    count, length = 2 * MAX_DIAMETER, 2 * BAND
    spokes = np.arange(1, 1 + (count + 1) * length).reshape(count + 1, length).tolist()
    hub, *rim = (spoke[-1] for spoke in spokes)
    edges = [(u, v, 1) for spoke in spokes for u, v in zip([0, *spoke], spoke, strict=False)]
    edges += [(u, v, 1) for u, v in zip(rim, rim[1:], strict=False)] + [(hub, v, 1) for v in rim]
    n = len(spokes) * length + 1
    edges += [(0, n, 1), *((v, v + 1, 1) for v in range(n, n + length))]
    checked_cover(graphs.as_graph(n + length + 1, edges), 1)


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
