"""What a build may replace."""

import h5py
import networkx as nx
import pytest

from planar_oracle import InputError, build

GRAPH = nx.path_graph(3)


def write_other_hdf5(path):
    with h5py.File(path, "w") as file:
        file.attrs["source"] = "planar-oracle"


@pytest.mark.parametrize("write", [lambda path: path.write_text("notes on planar-oracle"), write_other_hdf5])
def test_another_kind_of_file_needs_force(tmp_path, write):
    write(path := tmp_path / "o.h5")
    before = path.read_bytes()
    with pytest.raises(InputError, match="--force"):
        build(GRAPH, path)
    assert path.read_bytes() == before
    assert build(GRAPH, path, 0, force=True).distance(0, 2) == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: whole,
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: b"?" + whole[1:],
        lambda whole: whole.replace(b"promise_factor", b"promise_fActor"),
    ],
)
def test_an_oracle_or_its_remains_needs_none(tmp_path, damage):
    build(nx.grid_2d_graph(50, 50), path := tmp_path / "o.h5").close()
    assert path.stat().st_size > 2**17  # Only the start of a damaged file is searched.
    path.write_bytes(damage(path.read_bytes()))
    assert build(GRAPH, path, 0).distance(0, 2) == 2


def test_a_newer_oracle_needs_none(tmp_path):
    build(nx.path_graph(2), path := tmp_path / "o.h5").close()
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    assert build(GRAPH, path, 0).distance(0, 2) == 2
