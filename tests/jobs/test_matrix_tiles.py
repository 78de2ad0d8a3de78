"""A matrix holds the very answers of single queries."""

import graphs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planar_oracle import build
from planar_oracle.jobs.index import Index


def assert_same_as_pairs(path, sources, targets):
    with Index(path) as index:
        pairs = index.answer(np.repeat(sources, len(targets)), np.tile(targets, len(sources)))
        assert np.array_equal(index.matrix(sources, targets), pairs.reshape(len(sources), len(targets)))


@settings(max_examples=60)
@given(graphs.samples(), st.sampled_from([0, 1e-4, 0.01]), st.sampled_from([3, 64]), st.integers(0, 90))
def test_small_graphs(tmp_path_factory, sample, eps, leaf_size, target_count):
    path, rng = tmp_path_factory.mktemp("oracle") / "o.h5", np.random.default_rng(target_count)
    build(graphs.as_networkx(*sample), path, eps, leaf_size=leaf_size).close()
    assert_same_as_pairs(path, rng.integers(sample[0], size=50), rng.integers(sample[0], size=target_count))


@pytest.mark.parametrize(
    ("method", "shape"), [("patterns", (1100, 2100)), ("patterns", (2, 40_000)), ("portals", (90, 900))]
)
def test_several_tiles(tmp_path, method, shape):
    build(graphs.as_sparse(*graphs.sample(graphs.streets, 5000)), tmp_path / "o.h5", 0.1, method=method).close()
    assert_same_as_pairs(
        tmp_path / "o.h5", *(np.random.default_rng(count).integers(5000, size=count) for count in shape)
    )
