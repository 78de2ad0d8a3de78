"""The embedding, the triangulation and the recursive decomposition, each by its certificate."""

import math

import graphs
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import assert_promise, cycle_of, true_distances

from planar_oracle.errors import NotPlanarError
from planar_oracle.methods.ancestors import depths
from planar_oracle.methods.planar.embedding import embed
from planar_oracle.methods.planar.forest import shortest_path_forest
from planar_oracle.methods.planar.regions import decompose
from planar_oracle.methods.planar.triangulation import triangulate

planar_samples = graphs.samples(graphs.PLANAR_SHAPES, most=200)


def simple(n, edges):
    graph = nx.Graph(graphs.as_networkx(n, edges))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


@settings(max_examples=60)
@given(graphs.samples(most=60))
def test_an_embedding_or_a_kuratowski_subgraph(sample):
    graph = simple(*sample)
    if nx.is_planar(graph):
        embedding = embed(graphs.as_graph(*sample))
        drawn = nx.PlanarEmbedding()
        drawn.set_data(dict(enumerate(row.tolist() for row in np.split(embedding.head, embedding.first_out[1:-1]))))
        drawn.check_structure()
        assert set(drawn.edges) == set(graph.to_directed().edges)
    else:
        with pytest.raises(NotPlanarError) as caught:
            embed(graphs.as_graph(*sample))
        obstruction = nx.Graph(caught.value.edges)
        assert all(graph.has_edge(u, v) for u, v in obstruction.edges)
        assert not nx.is_planar(obstruction)
        assert sorted(degree for _, degree in obstruction.degree if degree != 2) in ([3] * 6, [4] * 5)


@settings(max_examples=60)
@given(planar_samples)
def test_triangles_close_into_one_sphere_for_each_component(sample):
    mesh = triangulate(embed(graphs.as_graph(*sample)))
    sides = np.arange(len(mesh.corner))
    assert np.array_equal(mesh.across[mesh.across], sides)
    assert np.array_equal(mesh.next_corner, np.roll(mesh.corner.reshape(-1, 3), -1, axis=1).ravel())
    graph = simple(*sample)
    large = [part for part in nx.connected_components(graph) if len(part) > 2]
    assert len(sides) // 3 == sum(2 * len(part) - 4 for part in large)  # Euler's formula
    real = sorted(zip(mesh.corner[~mesh.added], mesh.next_corner[~mesh.added], strict=True))
    assert real == sorted(graph.subgraph(set().union(*large)).to_directed().edges)


@settings(max_examples=40)
@given(planar_samples)
def test_forest_holds_shortest_paths_and_bounds_the_diameter(sample):
    forest, truth = shortest_path_forest(graphs.as_graph(*sample)), true_distances(*sample)
    vertices = np.arange(sample[0])
    assert_promise(forest.distance, truth[forest.root[forest.component], vertices])
    below = vertices[forest.parent >= 0]
    assert_promise(forest.distance[below], forest.distance[forest.parent[below]] + truth[below, forest.parent[below]])
    for component, bound in enumerate(forest.diameter):
        inside = forest.component == component
        assert_promise([truth[inside][:, inside].max()], [bound], factor=2)


@settings(max_examples=60)
@given(planar_samples, st.sampled_from([3, 8, 30]))
def test_regions_are_separated_and_balanced(sample, leaf_size):
    tree, graph = decompose(graphs.as_graph(*sample), leaf_size), simple(*sample)
    assert sorted(tree.marked) == list(range(sample[0]))
    assert tree.marked_count[tree.is_leaf].max() <= leaf_size
    hole_count = (tree.holes >= 0).sum(axis=1)
    for region in np.flatnonzero(tree.apex >= 0):
        children = np.flatnonzero(tree.parent == region)
        first, second = (set(tree.marked[slice(*tree.marked_run[child])]) for child in children)
        assert first | second == set(tree.marked[slice(*tree.marked_run[region])])
        for part in nx.connected_components(graph.subgraph(set(graph) - cycle_of(tree, region))):
            assert not (part & first and part & second)
        for child, marked in zip(children, (first, second), strict=True):
            triangles = tree.triangles[slice(*tree.triangle_run[child])]
            assert marked <= set(tree.triangulation.corner.reshape(-1, 3)[triangles].ravel())
        assert sorted(tree.holes[children][tree.holes[children] >= 0]) == [
            *tree.holes[region, : hole_count[region]],
            region,
            region,
        ]
        if hole_count[region] == 5:
            assert hole_count[children].max() <= 4
        else:
            assert max(len(first), len(second)) <= 2 * tree.marked_count[region] / 3 + 1


@pytest.mark.parametrize("shape", graphs.PLANAR_SHAPES)
def test_depth_is_logarithmic(shape):
    tree = decompose(graphs.as_graph(*graphs.sample(shape, 20_000)), 16)
    assert depths(tree.parent).max() <= 2 * math.log(20_000 / 16, 1.5) + 2
