"""Restricted turns, against a search over the last arcs of a route that shares nothing with the product."""

import graphs
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from streets import restricted
from truth import assert_promise

from planar_oracle import Oracle
from planar_oracle.jobs.index import Index
from planar_oracle.jobs.verify import verify


@settings(max_examples=80)
@given(
    st.sampled_from([graphs.grid, graphs.chains, graphs.streets, graphs.cycle]),
    st.integers(4, 36),
    st.sampled_from(["roads", "zeros", "floats"]),
    st.sampled_from([0, 0.01]),
    st.integers(0, 2**32),
)
def test_distances_and_routes_obey(tmp_path_factory, shape, n, weights, eps, seed):
    path = tmp_path_factory.mktemp("turns") / "o.h5"
    streets = restricted(graphs.directed_sample(shape, n, weights, "streets", seed), path, eps, seed)
    truth = np.array([streets.distances(n, source) for source in range(n)])
    with Oracle(path) as oracle, Index(path) as index:
        assert_promise(oracle.matrix(range(n)), truth, 1 + eps)
        assert verify(index, 200).violations == 0
        largest = np.flatnonzero(index.network().largest_component())
        assert np.isfinite(truth[np.ix_(largest, largest)]).all()
        for u, v in np.argwhere(np.isfinite(truth))[:: max(1, n // 4)].tolist():
            route = tuple(oracle.path(u, v))
            assert (route[0], route[-1]) == (u, v)
            assert all(streets.last_step_is_legal(route[:end]) for end in range(len(route) + 1)), route
            length = sum(streets.out[route[at]][route[at + 1]] for at in range(len(route) - 1))
            assert_promise([length, oracle.distance(u, v)], [truth[u, v]] * 2, 1 + eps)
