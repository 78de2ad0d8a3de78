"""Cases in which the paper's additive construction, taken to the letter, breaks its bound. See docs/paper.md."""

import graphs
import numpy as np
from truth import cycle_of, true_distances

from planar_oracle.methods.additive.patterns import compose, encode
from planar_oracle.methods.planar.portals import Boundaries
from planar_oracle.methods.planar.regions import decompose


def test_an_induced_pattern_is_off_by_twice_the_portal_spacing():
    """lm:pattern-comp allows k * delta, which is 0 here, as nothing is rounded."""
    tau, (u, x, left, right, near, far) = 10, range(6)
    cycle = [(left, x, tau), (x, right, tau), (left, right, 2 * tau)]
    truth = true_distances(6, [*cycle, (u, x, 1), (x, near, 1), (right, far, 1)]).astype(np.int32)
    (induced,) = compose(truth[np.ix_([u], [left, right])], truth[np.ix_([left, right], [far, near])])
    assert np.diff(induced) - np.diff(truth[u, [far, near]]) == 2 * tau


def test_patterns_that_are_close_in_every_difference_decode_far_apart():
    vectors = np.cumsum([[100] + [0] * 30, [100] + [1] * 30], axis=1, dtype=np.int32)
    assert np.ptp(np.diff(vectors), axis=0).max() == 1
    assert len(encode(vectors, tolerance=29).patterns) == 2


def test_an_ancestors_separator_can_lie_behind_a_hole_that_is_not_parental():
    n, edges = graphs.sample(graphs.grid, 300, "floats")
    tree, truth = decompose(graphs.as_graph(n, edges), 16), true_distances(n, edges)
    detours = []
    for leaf in np.flatnonzero(tree.is_leaf):
        inside = tree.marked[slice(*tree.marked_run[leaf])]
        parental, top = list(cycle_of(tree, tree.parent[leaf])), list(cycle_of(tree, 1))
        through = (truth[np.ix_(inside, parental)][:, :, None] + truth[np.ix_(parental, top)]).min(axis=1)
        detours.append((through - truth[np.ix_(inside, top)]).max())
    assert max(detours) > 0.1 * truth.max()  # Every vertex of the parental cycle was a portal.


def test_a_path_along_many_boundaries_is_not_shortened(tmp_path):
    """clm:dRprime contracts each boundary into its portals, and allows 2 * tau in all. This path meets dozens."""
    n, edges = graphs.sample(graphs.grid, 600, "floats")
    tree, truth = decompose(graphs.as_graph(n, edges), 8), true_distances(n, edges)
    tau, boundaries, contracted = 0.05 * truth.max(), Boundaries(tree), list(edges)
    for region in np.flatnonzero(tree.is_leaf):
        boundary = boundaries.of(region)[1]
        portals = boundaries.portals(boundary, tau)
        contracted += [(v, portals[truth[v, portals].argmin()], 0) for v in boundary]
    assert (truth[:5] - true_distances(n, contracted, range(5))).max() > 4 * tau
    assert np.all(
        graphs.all_answers(n, edges, tmp_path / "o.h5", 0.2, method="additive", leaf_size=8) >= truth * (1 - 1e-9)
    )
