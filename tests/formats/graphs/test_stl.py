"""STL, and merging the vertices of meshes."""

import struct

import numpy as np
import pytest

from planar_oracle import InputError, InputWarning, build

TRIANGLES = [[(0, 0, 0), (3, 0, 0), (0, 4, 0)], [(3, 0, 0), (3, 4, 12), (-0.0, 4, 0)]]
BINARY = b"solid, though binary".ljust(80) + struct.pack("<I", 2)
BINARY += b"".join(struct.pack("<12fH", 0, 0, 0, *np.ravel(corners), 0) for corners in TRIANGLES)
FACET = " facet normal 0 0 0\n  outer loop\n" + "   vertex {:e} {:e} {:e}\n" * 3 + "  endloop\n endfacet\n"
TEXT = ('solid 3" pipe\n' + "".join(FACET.format(*np.ravel(corners)) for corners in TRIANGLES) + "endsolid\n").encode()


@pytest.mark.parametrize("data", [BINARY, TEXT, TEXT.upper().replace(b"\n", b"\r\n"), TEXT + TEXT])
def test_equal_corners_are_one_vertex(tmp_path, data):
    (tmp_path / "a.stl").write_bytes(data)
    oracle = build(tmp_path / "a.stl", tmp_path / "o.h5", 0)
    assert oracle.distances(0, oracle.ids) == pytest.approx([0, 3, 4, 3 + np.hypot(4, 12)])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (BINARY[:-1], "cut off"),
        (TEXT[:-9], "cut off"),
        (TEXT.replace(b"  endloop", b"vertex 1 1 1\nendloop"), "line 7"),
    ],
)
def test_damage(tmp_path, data, cause):
    (tmp_path / "a.stl").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        build(tmp_path / "a.stl", tmp_path / "o.h5")


def test_merged_vertices_keep_their_ids(tmp_path):
    path = tmp_path / "a.obj"
    path.write_text("v 0 0 0\nv 3 0 0\nv 0 4 0\nv 3 0 0\nv 3 4 0\nv 0 4.001 0\nf 1 2 3\nf 4 5 6\n")
    with pytest.warns(InputWarning, match="1 of the vertices .* --join-within 0"):
        assert build(path, tmp_path / "o.h5", 0).distance(0, 4) == np.inf
    assert build(path, tmp_path / "o.h5", 0, join_within=0).distances(2, [3, 4, 5]) == pytest.approx(
        [5, 9, 10], abs=0.01
    )
    assert build(path, tmp_path / "o.h5", 0, join_within=0.01).distances(2, [3, 4, 5]).tolist() == [5, 3, 0]
