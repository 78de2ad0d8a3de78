"""The certificates that the default method's steps give."""

import graphs
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import assert_promise, edges_of, true_distances

from planar_oracle.methods.ancestors import ancestor_table, ancestor_table_length, depths
from planar_oracle.methods.patterns.decomposition.ordering import elimination_order
from planar_oracle.methods.patterns.decomposition.pendants import peel_pendants
from planar_oracle.methods.patterns.decomposition.shortcuts import find_shortcuts
from planar_oracle.methods.patterns.decomposition.tree import separator_tree
from planar_oracle.methods.patterns.encoding.dictionaries import encode
from planar_oracle.methods.patterns.encoding.segments import cut_segments
from planar_oracle.methods.words import WordTooNarrowError, words_to_try
from planar_oracle.support.progress import silent


def region(graph, tree, node):
    return graph.subgraph(tree.portals[tree.first_portal[node] : tree.region_end[node]])


@settings(max_examples=40)
@given(graphs.samples(most=100))
def test_pendants_reach_their_anchors(sample):
    pendants = peel_pendants(graphs.as_graph(*sample))
    truth = true_distances(*sample)[np.arange(sample[0]), pendants.core[pendants.anchor]]
    assert_promise(pendants.reach[pendants.number], truth)
    assert np.all(pendants.parent[1:] < np.arange(1, len(pendants.parent)))


@settings(max_examples=60)
@given(graphs.samples(most=150), st.sampled_from([1, 8, 32]), st.booleans())
def test_separators_separate_whatever_the_order(sample, leaf_size, shuffled):
    graph = graphs.as_graph(*sample)
    order = np.arange(sample[0], dtype=np.int32) if shuffled else elimination_order(graph)
    tree = separator_tree(graph, order, leaf_size)
    assert sorted(tree.portals) == list(range(sample[0]))
    assert tree.size[tree.is_leaf].max() <= leaf_size
    position = np.argsort(tree.portals)
    for u, v, _ in sample[1]:
        first, second = sorted(position[[u, v]])
        assert second < tree.region_end[tree.node_at[first]]
    for node in np.flatnonzero(~tree.is_leaf)[1:]:
        assert nx.is_connected(nx.from_scipy_sparse_array(region(graph, tree, node).to_scipy()))


@pytest.mark.parametrize("eps", [0, 0.01, 0.2])
def test_each_record_bounds_each_portal_and_patterns_are_shared(eps):
    graph = graphs.as_graph(*graphs.sample(graphs.grid, 900, "ties"))
    tree = separator_tree(graph, elimination_order(graph), 32)
    shortcuts = find_shortcuts(graph, tree, silent)
    segments, word = cut_segments(shortcuts, 1), next(words_to_try(graph, eps))
    encodings = encode(shortcuts, segments, word, True, 1, silent)
    first_word = np.r_[0, np.cumsum(encodings.pattern_count * segments.width)]
    for s in range(1, len(segments)):
        inside, first = region(graph, tree, segments.node[s]), tree.first_portal[segments.node[s]]
        portals = segments.portals[segments.first_portal[s] : segments.first_portal[s + 1]] - first
        needed = np.flatnonzero(segments.home[first : first + inside.vertex_count] >= s)
        truth = true_distances(inside.vertex_count, edges_of(inside), portals.tolist()).T[needed]
        patterns = encodings.dictionaries[first_word[s] : first_word[s + 1]].reshape(-1, len(portals))
        entries = encodings.first_entry[s] + needed
        decoded = encodings.offset[entries, None].astype(float) + patterns[encodings.pattern[entries]]
        assert_promise(decoded * word.unit, truth, 1 + eps)
    assert encodings.pattern_count.sum() < 0.6 * len(encodings.pattern)


@given(st.lists(st.integers(0, 3), max_size=40))
def test_ancestor_table(climbs):
    parent, paths = [-1], [[0]]
    for climb in climbs:
        above = paths[-1][: max(1, len(paths[-1]) - climb)]
        parent.append(above[-1])
        paths.append([*above, len(paths)])
    parent = np.array(parent, np.int32)
    assert depths(parent).tolist() == [len(path) - 1 for path in paths]
    table = ancestor_table(parent)
    assert len(table) == ancestor_table_length(len(parent))
    for b in range(len(parent)):
        for a in range(b):
            level = (b - a).bit_length() - 1
            row = table[level * len(parent) :]
            assert min(row[a + 1], row[b + 1 - 2**level]) == max(set(paths[a]) & set(paths[b]))


def test_words_round_up_or_refuse():
    half = next(words_to_try(graphs.as_graph(2, [(0, 1, 1)]), 0.01))
    distances = np.r_[0, np.inf, np.geomspace(1, 1e9, 5000)]
    assert_promise(half.encode(distances).astype(float) * half.unit, distances, 1 + 2**-10)
    with pytest.raises(WordTooNarrowError):
        half.encode(np.array([1e10]))
