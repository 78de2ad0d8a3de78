import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planar_oracle import build
from planar_oracle.errors import InputError
from planar_oracle.formats.graphs import ReadOptions, read_graph
from planar_oracle.graph.coordinates import Coordinates
from planar_oracle.jobs.index import Index

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
PLACES = [[-9.5, 38.25], [10, 20]]
CO = "c note\np aux sp co 2\nv 2 10000000 20000000\nv 1 -9500000 38250000\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("coordinates") / "places"

    def run(content, **options):
        path.write_text(content)
        return read_graph(nx.Graph([(1, 2)]), ReadOptions(coords=path, **options))

    return run


@pytest.mark.parametrize(
    ("content", "lonlat"),
    [
        (CO, True),
        ("2 10 20\n1 -9.5 38.25\n", False),
        ("Places\nid,x,y\n1,-9.5,38.25\n2,10,20\n", False),
        ("Places, as of May\nid,x,y\n1,-9.5,38.25\n2,10,20\n", False),
        ("Latitude;name;Node ID;Longitude\n38,25;a;1;-9,5\n20;b;2;10\n", True),
        (",osmid,x,y,lon,lat\n0,1,5,5,-9.5,38.25\n1,2,6,6,10,20\n", True),
        ("id,lat,lon,remark\n1,38.25,-9.5,\n2,20,10,\n", True),
        (",x,y\n1,-9.5,38.25\n2,10,20\n2,10,20\n", False),
    ],
)
def test_a_file_of_coordinates(read, content, lonlat):
    result = read(content)
    assert (result.coordinates.positions.tolist(), result.coordinates.lonlat, result.warnings) == (PLACES, lonlat, ())
    assert result.notes[-1].startswith("coordinates: longitude" if lonlat else "coordinates: x and y, not")


def test_coordinates_in_parquet(tmp_path):
    table = pytest.importorskip("pyarrow").table({"id": [2, 1, 3], "lat": [20, 38.25, None], "lon": [10, -9.5, None]})
    pytest.importorskip("pyarrow.parquet").write_table(table, tmp_path / "places")
    coordinates = read_graph(nx.Graph([(1, 2)]), ReadOptions(coords=tmp_path / "places")).coordinates
    assert (coordinates.positions.tolist(), coordinates.lonlat) == (PLACES, True)


def test_the_flag_overrides(read):
    assert read("1 -9.5 38.25\n", lonlat=True).coordinates.lonlat
    plain = read(CO, lonlat=False).coordinates
    assert (plain.positions[1].tolist(), plain.lonlat) == ([1e7, 2e7], False)
    with pytest.raises(InputError, match="--lonlat applies to positions"):
        read_graph(nx.Graph([(1, 2)]), ReadOptions(lonlat=True))


def test_missing_and_extra_ids_get_warnings(read):
    result = read("id,x,y\n0,5,5\n1,6,6\n2,,\n")
    assert result.coordinates.known.tolist() == [True, False]
    assert "line 2: an id that is not in the graph" in result.warnings[0]
    assert "no position for 1 of the 2 vertices" in result.warnings[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no row gives the position"),
        ("8 1 1\n9 2 2\n", "no row gives the position"),
        ("1 1 1\n1 2 2\n", 'line 1: vertex "1" has another position'),
        ("1 1 1 1\n", "three columns"),
        ("id,a,b\n1,2,3\n", "cannot tell the id and the position"),
        ("id,x,y\n1,2,\n", "line 2: one coordinate is missing"),
        ("id,x,y\n1,2,north\n", 'line 2: coordinate "north" is not a number'),
        ("id;x;y\n1;1,234;5\n", 'line 2: coordinate "1,234" is ambiguous'),
        ("id,lon,lat\n1,40,117\n", "Put the longitude first"),
        (CO.replace("co 2", "co 3"), "declares 3 vertices, but the file has 2"),
    ],
)
def test_bad_coordinates(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@given(st.lists(st.sampled_from([*'12 ,;.\n"\x1b', "1e999", "id,lon,lat\n", "p aux sp co 1\n", "v ", "1 2 3\n"])))
def test_any_text_gives_coordinates_or_one_line(read, pieces):
    try:
        coordinates = read("".join(pieces)).coordinates
    except InputError as error:
        message = str(error)
        assert message.isprintable()
    else:
        assert Coordinates.from_arrays(coordinates.to_arrays(), 2).known.any()


@pytest.mark.parametrize(("crs", "lonlat"), [("epsg:4326", True), ("EPSG:32629", False), (None, False)])
def test_networkx_positions_reach_the_file(tmp_path, crs, lonlat):
    graph = nx.Graph(crs=crs)
    graph.add_nodes_from([(7, {"x": 10, "y": 20}), (3, {"x": "-9.1", "y": 38.25})])
    build(graph, tmp_path / "o.h5").close()
    with Index(tmp_path / "o.h5") as index:
        coordinates = index.coordinates()
        assert coordinates.positions[index.ids.locate_all([3, 7])].tolist() == [[-9.1, 38.25], [10, 20]]
        assert coordinates.lonlat == lonlat


@pytest.mark.parametrize(
    ("positions", "lonlat"),
    [
        (np.zeros((3, 2)), 0),
        (np.zeros((2, 3)), 1),
        (np.zeros((2, 2), int), 0),
        (np.zeros((2, 2)), 2),
        (np.array([[0, np.inf], [0, 0]]), 0),
        (np.array([[0, np.nan], [0, 0]]), 0),
        (np.array([[0, 91.0], [0, 0]]), 1),
    ],
)
def test_stored_coordinates_are_not_trusted(positions, lonlat):
    arrays = {"coordinates/lonlat": np.array([lonlat], np.uint8)}
    with pytest.raises(ValueError, match="stored coordinates"):
        Coordinates.from_arrays({**arrays, "coordinates/positions": positions}, 2)


def test_the_commands_show_coordinates_and_keep_their_file(pdo, tmp_path):
    coords, oracle = tmp_path / "places.csv", tmp_path / "o.h5"
    coords.write_bytes((EXAMPLES / "town.coords.csv").read_bytes())
    command = "build", EXAMPLES / "town.csv", "--coords", coords
    assert "is also an input" in pdo(*command, "-o", coords, "--force").stderr
    assert "Coordinates: x and y, not longitude and latitude." in pdo(*command, "-o", oracle).stderr
    assert "not longitude and latitude, for 2,000 vertices" in pdo("info", oracle).stdout
    assert json.loads(pdo("info", oracle, "--json").stdout)["coordinates"] == {"kind": "xy", "vertices": 2000}


@pytest.mark.parametrize(
    ("graph", "columns", "name", "loading", "units"),
    [
        ("USA-road-d.NY.gr.gz", None, "USA-road-d.NY.co.gz", {"skiprows": 7, "usecols": (1, 2, 3)}, 1e6),
        ("OL.cedge", "2,3,4", "OL.cnode", {}, 1),
        ("W_Jinan.edges", None, "W_Jinan.nodes", {"delimiter": ","}, 1),
    ],
)
def test_real_coordinates(data, graph, columns, name, loading, units):
    rows = np.loadtxt(data / name, **loading)
    result = read_graph(data / graph, ReadOptions(columns=columns, coords=data / name))
    assert np.array_equal(result.coordinates.positions[result.ids.locate_all(rows[:, 0])], rows[:, 1:] / units)
    assert (result.coordinates.lonlat, result.warnings) == (units > 1, ())
