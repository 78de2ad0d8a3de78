"""The default method on real graphs, which are read here without the product's readers."""

import gzip
import lzma

import numpy as np
import pytest
from truth import assert_promise, dijkstra, neighbours_of

from planar_oracle import build


def read_new_york(path):
    with gzip.open(path, "rt") as lines:
        return np.loadtxt((line[2:] for line in lines if line.startswith("a")), int)


def read_florida(path):
    with lzma.open(path, "rt") as lines:
        return np.pad(np.loadtxt(lines, int, skiprows=1), [(0, 0), (0, 1)], constant_values=1)


@pytest.mark.parametrize(
    ("name", "read", "megabytes"),
    [
        ("USA-road-d.NY.gr.gz", read_new_york, 45),
        ("terrain.txt.gz", lambda path: np.loadtxt(path, int), 65),
        ("FLA.gr.xz", read_florida, 145),
        ("CA-CondMat.txt", lambda path: np.pad(np.loadtxt(path, int), [(0, 0), (0, 1)], constant_values=1), 65),
    ],
)
def test_near_and_far_pairs(data, tmp_path, name, read, megabytes):
    edges = read(data / name)
    neighbours = neighbours_of(edges.tolist())
    sources = np.random.default_rng(0).choice(edges[:, 0], 101).tolist()
    with build(data / name, tmp_path / "o.h5") as oracle:
        for source, most in zip(sources, [np.inf] + [1000] * 100, strict=True):
            truth = dijkstra(neighbours, source, most)
            assert_promise(oracle.distances(source, list(truth)), list(truth.values()), 1.01)
    assert (tmp_path / "o.h5").stat().st_size <= megabytes * 1e6


@pytest.mark.parametrize("eps", [0, 0.01])
def test_published_jinan_answers(data, tmp_path, eps):
    sources, targets, published = np.loadtxt(data / "W_Jinan_test.queries", delimiter=",").T
    assert len(published) == 100_000
    with build(data / "W_Jinan.edges", tmp_path / "o.h5", eps) as oracle:
        answers = oracle.distances(sources.astype(int), targets.astype(int))
    # The published answers count a zero-length arc as 1.
    assert np.all((published - 1 <= answers) & (answers <= (1 + eps) * published))
