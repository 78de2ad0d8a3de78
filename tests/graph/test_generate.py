import networkx as nx
import numpy as np
import pytest

from planar_oracle.graph import generate


def as_networkx(graph):
    return nx.from_scipy_sparse_array(graph.to_scipy())


@pytest.mark.parametrize("make", [generate.town, generate.delaunay])
@pytest.mark.parametrize("vertices", [2, 3, 4, 6, 7, 20, 61, 3000])
def test_samples_are_planar_connected_and_of_the_size_asked(make, vertices):
    graph, coordinates = make(vertices, seed=vertices)
    assert graph.vertex_count == len(np.unique(coordinates, axis=0)) == vertices
    assert graph.integral
    assert graph.weight.min() >= 1
    assert nx.is_connected(as_networkx(graph))
    assert nx.is_planar(as_networkx(graph))


def test_grid_is_the_grid():
    graph, coordinates = generate.grid(5, 3, max_weight=2)
    cells = dict(enumerate(map(tuple, coordinates.tolist())))
    assert cells[7] == (2, 1)
    assert nx.utils.edges_equal(nx.relabel_nodes(as_networkx(graph), cells).edges, nx.grid_2d_graph(5, 3).edges)
    assert set(graph.weight) == {1, 2}


def test_town_is_like_a_road_network():
    graph, coordinates = generate.town(20_000)
    share = np.bincount(np.diff(graph.first_out)) / graph.vertex_count
    assert share[1] > 0.03
    assert share[2] > 0.4
    tail, head, time = graph.edges()
    length = np.hypot(*(coordinates[tail] - coordinates[head]).T)
    assert np.ptp(np.percentile(length / time, [5, 95])) > 0.4  # Arterials are faster.


def test_few_bridges_join_the_banks():
    graph, coordinates = generate.town(3000)
    side = 42  # Junctions come first, row by row, and those of the east bank lie two blocks further east.
    network = as_networkx(graph)
    network.add_edges_from(
        ("east" if coordinates[v, 0] > 100 * (v % side) + 120 else "west", v) for v in range(side**2)
    )
    assert 2 <= nx.edge_connectivity(network, "west", "east") <= 4


@pytest.mark.parametrize("arguments", [("grid", 6, 5), ("delaunay", 30), ("town", 30)])
def test_files_hold_the_seeded_sample(pdo, tmp_path, arguments):
    kind, *size = arguments
    assert pdo("generate", *arguments, "--seed", 3, cwd=tmp_path).returncode == 0
    graph, coordinates = getattr(generate, kind)(*size, seed=3)
    edges, points = (np.loadtxt(tmp_path / f"{kind}{end}.csv", delimiter=",", skiprows=1) for end in ("", ".coords"))
    assert np.array_equal(edges.T, graph.edges())
    assert np.array_equal(points, np.column_stack([np.arange(30), coordinates]))
    assert not np.array_equal(getattr(generate, kind)(*size, seed=4).graph.weight, graph.weight)
    assert pdo("generate", *arguments, "--seed", 3, "-o", "-").stdout == (tmp_path / f"{kind}.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("town", 10**12), "Ask for 2 to"),
        (("grid", 1), "Ask for 2 to"),
        (("town", 9, "-o", "town.csv.gz"), "plain files"),
        (("town", 9, "-o", "absent/town.csv"), "folder does not exist"),
    ],
)
def test_impossible_requests_are_refused(pdo, tmp_path, arguments, cause):
    result = pdo("generate", *arguments, cwd=tmp_path)
    assert result.returncode == 1
    assert cause in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["town.csv", "town.coords.csv"])
def test_of_unnamed_files_only_a_sample_is_replaced(pdo, tmp_path, name):
    assert [pdo("generate", "town", size, cwd=tmp_path).returncode for size in (9, 20)] == [0, 0]
    (tmp_path / name).write_text("my own data\n")
    assert f"{name} exists and is not a sample" in pdo("generate", "town", 9, cwd=tmp_path).stderr
    assert (tmp_path / name).read_text() == "my own data\n"
