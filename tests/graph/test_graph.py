"""The graph as the file stores it."""

import graphs
import numpy as np
import pytest
from hypothesis import example, given

from planar_oracle.graph import Graph

# Edges 0-1, 0-3 and 1-2, with the second listed among the far gaps.
STORED = {"degree": [2, 1, 0, 0], "gap": [1, 0, 1], "far_gap": [3], "weight": [5, 6, 7]}


def decode(**changed):
    kinds = {"weight": np.float64}
    parts = STORED | changed
    return Graph.from_arrays({f"graph/{name}": np.array(parts[name], kinds.get(name, np.uint64)) for name in parts})


@given(graphs.samples())
@example((70_000, [*((v, v + 1, v) for v in range(9)), (0, 69_999, 0.5), (3, 300, 2)]))
def test_a_graph_comes_back_as_it_was_stored(sample):
    graph = graphs.as_graph(*sample)
    decoded = Graph.from_arrays(graph.to_arrays())
    for name, array in vars(graph).items():
        np.testing.assert_array_equal(getattr(decoded, name), array, strict=True)


def test_solved_by_hand():
    graph = decode()
    assert graph.first_out.tolist() == [0, 2, 4, 5, 6]
    assert graph.head.tolist() == [1, 3, 0, 2, 1, 0]
    assert graph.weight.tolist() == [5, 6, 5, 7, 7, 6]


@pytest.mark.parametrize(
    "changed",
    [
        {"degree": [2, 0, 0, 0]},
        {"degree": [2, 2, 0, 0]},
        {"degree": [2, 2**64 - 1, 2, 0]},
        {"far_gap": []},
        {"far_gap": [3, 3]},
        {"far_gap": [0]},
        {"far_gap": [1]},
        {"far_gap": [4]},
        {"gap": [1, 0, 2**64 - 1]},
        {"weight": [5, -1, 7]},
        {"weight": [5, np.nan, 7]},
        {"weight": [5, 6]},
    ],
    ids=str,
)
def test_inconsistent_arrays_are_refused(changed):
    with pytest.raises(ValueError, match=r"stored|broadcast"):
        decode(**changed)
