"""Surfaces from rasters of heights."""

import zipfile

import networkx as nx
import numpy as np
import pyproj
import pytest
import rasterio
from rasterio.transform import from_origin
from truth import edges_of

from planar_oracle import InputError, InputWarning, build
from planar_oracle.formats.graphs import read_graph

VOID = -32768


def write(path, heights, crs, transform, **more):
    driver = {".tif": "GTiff", ".asc": "AAIGrid"}[path.suffix]
    shape = {"height": heights.shape[-2], "width": heights.shape[-1], "count": len(heights) if heights.ndim > 2 else 1}
    with rasterio.open(path, "w", driver, **shape, dtype=heights.dtype, crs=crs, transform=transform, **more) as raster:
        raster.write(heights.reshape(-1, *heights.shape[-2:]))
    return path


@pytest.mark.parametrize("ending", ["tif", "asc"])
@pytest.mark.parametrize(("crs", "corner", "step"), [(4326, (10, 60), 0.001), (3857, (1e6, 8e6), 90)])
def test_edges_are_metres_over_a_planar_surface_with_holes(tmp_path, ending, crs, corner, step):
    heights = np.random.default_rng(0).integers(0, 80, (6, 7)).astype(np.int16)
    heights[2, 3] = heights[0, 0] = VOID
    read = read_graph(write(tmp_path / f"a.{ending}", heights, crs, from_origin(*corner, step, step), nodata=VOID))
    assert not read.warnings
    cells = read.ids.labels(np.arange(len(read.ids)))
    assert cells.tolist() == np.flatnonzero(heights != VOID).tolist()
    y, x = np.divmod(cells, 7)
    to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    lon, lat = to_degrees.transform(corner[0] + step * (x + 0.5), corner[1] - step * (y + 0.5))
    u, v, weight = read.graph.edges()
    flat = pyproj.Geod(ellps="WGS84").inv(lon[u], lat[u], lon[v], lat[v])[2]
    assert weight == pytest.approx(np.hypot(flat, heights[y[u], x[u]] - heights[y[v], x[v]]), rel=1e-7)
    assert np.maximum(abs(x[u] - x[v]), abs(y[u] - y[v])).max() == 1
    assert len(u) == 6 * 6 + 5 * 7 - 4 - 2 + 5 * 6  # the sides but those at the holes, and a diagonal in each square
    assert nx.is_planar(nx.Graph([edge[:2] for edge in edges_of(read.graph)]))


def test_a_zipped_hgt_tile(tmp_path):
    heights = np.full((1201, 1201), VOID, ">i2")
    heights[0, :2] = 100, 160
    with zipfile.ZipFile(tmp_path / "tile.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("s43w002.hgt", heights.tobytes())
    oracle = build(tmp_path / "tile.zip", tmp_path / "o.h5", 0)
    flat = pyproj.Geod(ellps="WGS84").inv(-2, -42, -2 + 1 / 1200, -42)[2]
    assert oracle.distance(0, 1) == pytest.approx(np.hypot(flat, 60))
    assert oracle.snap([-2, -42])[1] < 1e-6
    (tmp_path / "tile.hgt").write_bytes(heights.tobytes())
    with pytest.raises(InputError, match=r"N42E001\.hgt"):
        read_graph(tmp_path / "tile.hgt")


def test_doubts_are_said(tmp_path):
    heights, transform = np.array([[0, 4, -9999]], np.float32), from_origin(1e6, 2e5, 3, 3)
    with pytest.warns(InputWarning) as caught:
        assert build(write(tmp_path / "a.asc", heights, None, transform), tmp_path / "o.h5", 0).distance(0, 1) == 5
    assert ["no CRS" in str(w.message) or "1 cells of -9999" in str(w.message) for w in caught] == [True, True]
    with pytest.warns(InputWarning, match="taken as feet"):
        oracle = build(write(tmp_path / "a.tif", heights[:, :2], 2263, transform), tmp_path / "o.h5", 0)
    assert oracle.distance(0, 1) == pytest.approx(5 * 0.3048, rel=1e-4)


def test_refusals(tmp_path):
    transform, heights = from_origin(0, 0, 30, 30), np.ones((300, 300), np.uint8)
    with pytest.raises(InputError, match="3 bands"):
        read_graph(write(tmp_path / "a.tif", np.stack([heights] * 3), 3857, transform))
    with pytest.raises(InputError, match="no cell has data"):
        read_graph(write(tmp_path / "a.tif", heights, 3857, transform, nodata=1))
    with pytest.raises(InputError, match="--max-memory"):
        build(tmp_path / "a.tif", tmp_path / "o.h5", max_memory=10**6)
    for name in ("b.tif", "b.asc"):
        whole = write(tmp_path / name, heights, 3857, transform).read_bytes()
        (tmp_path / name).write_bytes(whole[: len(whole) // 2])
        with pytest.raises(InputError, match="cut off or damaged"):
            read_graph(tmp_path / name)
    source = f"<SimpleSource><SourceFilename>{tmp_path}/a.tif</SourceFilename></SimpleSource>"
    (tmp_path / "c.tif").write_text(
        f'<VRTDataset rasterXSize="3" rasterYSize="3"><VRTRasterBand>{source}</VRTRasterBand></VRTDataset>'
    )
    with pytest.raises(InputError, match="not a GeoTIFF"):
        read_graph(tmp_path / "c.tif")
