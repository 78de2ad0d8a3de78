"""Data frames as graphs, coordinates and lists of ids, and what an oracle tells of itself."""

import json
from importlib.metadata import version

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import planar_oracle
from planar_oracle import InputError, InputWarning, build

BIG = 2**60 + 1
EDGES = {"link_id": [1, 2], "from": [10, 20], "to": [20, BIG], "length": [1.5, 2.0], "minutes, by car": [3, 4]}
FRAMES = pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])


@pytest.fixture
def exact(tmp_path):
    return lambda graph, **options: build(graph, tmp_path / "o.h5", 0, **options)


@FRAMES
def test_a_frame_is_read_like_a_file(exact, frame):
    assert exact(frame(EDGES)).distance(10, BIG) == 3.5
    assert exact(frame(EDGES), columns=["from", "to", "minutes, by car"]).distance(BIG, 10) == 7
    oracle = exact(frame({**EDGES, "oneway": [True, False]}), directed=True)
    assert oracle.distances([BIG, 20], [20, 10]).tolist() == [2, np.inf]
    with pytest.raises(InputError, match=r'row 1: weight "-2" is negative'):
        exact(frame({**EDGES, "length": [1, -2]}))
    with pytest.raises(InputError, match="row 0: the target is missing"):
        exact(frame({**EDGES, "to": [None, "a"]}))
    with pytest.raises(InputError, match="no edges"):
        exact(frame(EDGES)[:0])


def test_pandas_labels_indexes_and_mixed_objects(exact):
    unnamed = pd.DataFrame([("a", "b", 2.5)])
    assert exact(unnamed).distance("a", "b") == exact(unnamed, columns=[0, 1, 2]).distance("a", "b") == 2.5
    frame = pd.DataFrame({**EDGES, "osmid": [[1, 2], 3]}).set_index(["from", "to"])
    assert exact(frame).distance(10, 20) == 1.5
    with pytest.warns(InputWarning, match="one-way"):
        exact(frame.assign(oneway="yes"))


@FRAMES
def test_coords_and_points(exact, frame):
    places = {"node_id": [10, 20, BIG], "lat": [50.0, 51, 52], "lon": [1.0, 2, 3]}
    assert exact(frame(EDGES), coords=frame(places)).snap(frame(places))[0].tolist() == [10, 20, BIG]


def test_ids_of_coords_in_an_index(exact):
    places = pd.DataFrame({"lat": [50.0, 51, 52], "lon": [1.0, 2, 3]}, index=[10, 20, BIG])
    with pytest.raises(planar_oracle.InputError, match="rename_axis"):
        exact(pd.DataFrame(EDGES), coords=places)
    assert exact(pd.DataFrame(EDGES), coords=places.rename_axis("id")).snap([2, 51])[0] == 20


@FRAMES
def test_unknown_ids_and_frames_of_one_column(exact, frame):
    oracle, ids = exact(frame(EDGES)), frame({"id": [10, 20]})
    assert oracle.distances(ids, [20, BIG]).tolist() == [1.5, 2]
    assert oracle.matrix(ids).tolist() == [[0, 1.5], [1.5, 0]]
    gappy = frame({"id": pd.array([BIG, None, 5]) if frame is pd.DataFrame else [BIG, None, 5]})
    for sources in (gappy, [BIG, float("nan"), "x"], np.array([BIG, 0, -1])):
        np.testing.assert_equal(oracle.distances(sources, 10, on_unknown="nan"), [3.5, np.nan, np.nan])
    np.testing.assert_equal(
        oracle.matrix(np.array([10, np.nan]), [7, 20], on_unknown="nan"), [[np.nan, 1.5], [np.nan] * 2]
    )
    with pytest.raises(InputError, match="on_unknown"):
        oracle.distances(10, 20, on_unknown="skip")


def test_an_oracle_says_what_it_holds(tmp_path, pdo):
    oracle = build(pd.DataFrame(EDGES), tmp_path / "o.h5", 0.05, directed=True)
    assert (oracle.eps, oracle.directed, len(oracle), oracle.ids.tolist()) == (0.05, True, 3, [10, 20, BIG])
    assert [given in oracle for given in (10, "20", 11, None, 10.5, float("nan"))] == [True] * 2 + [False] * 4
    assert oracle.info() == json.loads(pdo("info", tmp_path / "o.h5", "--json").stdout)
    assert oracle.verify() == json.loads(pdo("verify", tmp_path / "o.h5", "--json").stdout)
    assert "3 vertices, 2 edges, directed, eps=0.05" in repr(oracle)
    oracle.close()
    assert oracle
    assert "closed" in repr(oracle)
    assert planar_oracle.__version__ == version("planar-oracle")


def test_progress_is_shown_only_if_asked(exact, capsys):
    for progress in (False, True):
        oracle = exact(pd.DataFrame(EDGES), progress=progress)
        assert ("separators" in capsys.readouterr().err) == progress
        for job in (oracle.distances, oracle.matrix, oracle.nearest):
            job([10], [20], progress=progress)
            assert ("answering" in capsys.readouterr().err) == progress
