"""The tree of boxes, against comparing everything."""

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from planar_oracle.graph._nearby import BoxTree
from planar_oracle.graph.nearby import close_pairs, in_three_axes

SPREADS = {
    "even": lambda rng, n: rng.random((n, 2)),
    "ties": lambda rng, n: rng.integers(0, 3, (n, 2)).astype(float),
    "clumps": lambda rng, n: 2.0 ** -rng.integers(0, 200, (n, 2)),
}


@settings(max_examples=40)
@given(st.sampled_from(list(SPREADS)), st.integers(1, 600), st.booleans(), st.integers(0, 99))
def test_nearest_and_within(spread, n, segments, seed):
    rng = np.random.default_rng(seed)
    space, points, tail = SPREADS[spread](rng, n), rng.uniform(-1, 2, (50, 2)), np.arange(n, dtype=np.int32)
    head = rng.permutation(tail) if segments else tail
    shapes = np.where(
        np.all(space[tail] == space[head], axis=1),
        shapely.points(space),
        shapely.linestrings(np.stack([space[tail], space[head]], 1)),
    )
    truth = shapely.distance(shapely.points(points)[:, None], shapes)
    found, share, distance = BoxTree(in_three_axes(space), tail, head).nearest(in_three_axes(points))
    assert np.array_equal(found, BoxTree(in_three_axes(space), tail, head, flat=True).nearest(in_three_axes(points))[0])
    feet = space[tail[found]] + share[:, None] * (space[head[found]] - space[tail[found]])
    assert np.allclose([distance, np.hypot(*(feet - points).T)], truth.min(axis=1))
    close = close_pairs(space, tail, head, points, 0.4)
    assert sorted(zip(close.point, close.segment, strict=True)) == list(zip(*np.nonzero(truth <= 0.4), strict=True))
