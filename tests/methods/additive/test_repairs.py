"""Cases in which the paper's additive construction, taken to the letter, breaks its bound. See docs/paper.md."""

import graphs
import numpy as np
from truth import cycle_of, true_distances

from planar_oracle.methods.additive.patterns import compose, encode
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


def test_contracting_boundaries_shortens_a_path_once_for_each_that_it_touches():
    """clm:dRprime allows 2 * tau in all."""
    tau, boundaries = 10, 3
    # A path runs along each boundary from one side of a portal to the other, then steps to the next boundary.
    lengths = [1, tau, tau] * boundaries + [1]
    path = [(v, v + 1, length) for v, length in enumerate(lengths)]
    contracted = [(u, v, 0 if length == tau else length) for u, v, length in path]
    n = len(lengths) + 1
    assert true_distances(n, path)[0, -1] - true_distances(n, contracted)[0, -1] == 2 * tau * boundaries
