import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from planar_oracle.errors import InputError
from planar_oracle.formats.graphs import read_graph


def weight_between(read, u, v):
    return read.graph.to_scipy()[read.ids.locate(u), read.ids.locate(v)]


def test_networkx_without_weights_counts_edges():
    graph = nx.grid_2d_graph(2, 3)
    graph.add_node("alone")
    read = read_graph(graph)
    assert (len(read.ids), read.graph.edge_count, read.weighted) == (7, 7, False)
    assert weight_between(read, (0, 1), (1, 1)) == 1


def test_networkx_directed_multigraph():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([(30, 10, 5), (30, 10, 2), (10, 30, 2), (10, 20, 7), (20, 20, 1)])
    read = read_graph(graph)
    assert (weight_between(read, 10, 30), weight_between(read, 20, 10)) == (2, 7)
    assert "1 one-way arc and 0 pairs" in read.warnings[0]


@pytest.mark.parametrize(("weight", "message"), [(None, 'no "weight"'), (-1, "negative"), ("far", "not a number")])
def test_networkx_bad_weight_names_the_edge(weight, message):
    with pytest.raises(InputError, match=rf"edge \(2, 3\): .*{message}"):
        read_graph(nx.Graph([(1, 2, {"weight": 1}), (2, 3, {"weight": weight})]))


@pytest.mark.parametrize("kind", [sparse.coo_array, sparse.csr_array, sparse.csc_matrix])
def test_a_stored_zero_is_an_edge(kind):
    read = read_graph(kind(([0.0, 0.0, 3.0, 3.0], ([0, 1, 1, 2], [1, 0, 2, 1])), shape=(4, 4)))
    assert [part.tolist() for part in read.graph.edges()] == [[0, 1], [1, 2], [0, 3]]
    assert (len(read.ids), read.warnings) == (4, ())


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.Graph(), "no vertices"),
        (sparse.csr_array((2, 3)), "square"),
        (sparse.csr_array([[0, 1j], [1j, 0]]), "real numbers"),
        (sparse.csr_array([[0, np.nan], [1, 0]]), r"entry \(0, 1\): weight nan"),
    ],
)
def test_unusable_objects(graph, message):
    with pytest.raises(InputError, match=message):
        read_graph(graph)


def test_other_types_are_refused():
    with pytest.raises(TypeError, match="not list"):
        read_graph([(1, 2)])
