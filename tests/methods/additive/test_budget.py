"""Each step of a build against its own term of the budget. Whole answers seldom lose on every term at once."""

import graphs
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from truth import assert_promise, true_distances

from planar_oracle.methods import BuildSettings
from planar_oracle.methods.additive.budget import Budget
from planar_oracle.methods.additive.hierarchy import Hierarchy, most_fillings
from planar_oracle.methods.planar import leaves
from planar_oracle.methods.planar.filling import FilledGraph
from planar_oracle.methods.planar.labels import LABEL_EPS
from planar_oracle.methods.planar.portals import Boundaries
from planar_oracle.methods.planar.regions import decompose


class Walk:
    """A finished hierarchy on a mesh with many edges far shorter than the error, and the terminals of its fillings."""

    def __init__(self, monkeypatch, leaf_size):
        n, edges = graphs.sample(graphs.mesh, 700, "floats")
        edges = [(u, v, (weight - 0.45) ** 3) for u, v, weight in edges]
        graph, self.fillings, minor = graphs.as_graph(n, edges), [], FilledGraph.minor
        self.tree = tree = decompose(graph, leaf_size)
        self.truth = true_distances(n, edges)[np.ix_(tree.marked, tree.marked)]
        self.budget = Budget.of(error := 0.5 * self.truth.max(), most_fillings(n, leaf_size))

        def record(filled, terminals, kept, threads):
            self.fillings.append((terminals, kept))
            return minor(filled, terminals, kept, threads)

        monkeypatch.setattr(FilledGraph, "minor", record)
        self.hierarchy = Hierarchy(graph, tree, (leaf_size,), BuildSettings())
        self.hierarchy.build(np.array([error]), lambda _: None)
        self.outline = {r: [tree.rank[a] for a in Boundaries(tree).of(r)] for r in np.flatnonzero(tree.parent > 0)}

    def farthest(self, portals, region):
        return self.truth[np.ix_(portals, self.outline[region][1])].min(axis=0).max()

    def farthest_in_fillings(self, regions):
        closures = {self.outline[region][0].tobytes(): region for region in regions if region in self.outline}
        return max(self.farthest(ends, closures[k.tobytes()]) for ends, k in self.fillings if k.tobytes() in closures)


def assert_uses_its_share(found, allowed):
    """The lower limit shows that this graph can tell a term from three times the term."""
    assert allowed / 3 < found <= allowed * (1 + 1e-9)


def test_portals_and_fillings(monkeypatch):
    walk = Walk(monkeypatch, 8)
    tree, budget = walk.tree, walk.budget
    gaps = [
        min(walk.farthest(s.portals, child) for child in (s.region + 1, tree.last_child[s.region]))
        for s in walk.hierarchy.separators
    ]
    assert_uses_its_share(max(gaps), budget.portal_radius)
    gaps = [walk.farthest(leaf.portals, leaf.region) for leaf in walk.hierarchy.tier_leaves]
    assert_uses_its_share(max(gaps), budget.dense_radius)
    assert_uses_its_share(walk.farthest_in_fillings(walk.outline), budget.dense_radius)
    times_filled = np.bincount(np.concatenate([kept for _, kept in walk.fillings]))
    inner = np.setdiff1d(np.arange(len(times_filled)), np.concatenate([rim for _, rim in walk.outline.values()]))
    assert times_filled[inner].max() == most_fillings(len(times_filled), 8) == 1


def test_the_filling_of_a_labelled_leaf(monkeypatch):
    monkeypatch.setattr(leaves, "LARGEST_TABLE", 50)
    walk = Walk(monkeypatch, 100)
    assert_uses_its_share(walk.farthest_in_fillings(np.flatnonzero(walk.tree.is_leaf)), walk.budget.leaf_radius)


def test_patterns_and_rounding(monkeypatch):
    walk = Walk(monkeypatch, 100)
    tree, budget, units = walk.tree, walk.budget, np.ceil(walk.truth / walk.budget.unit)
    separators, at_leaves, above = {s.region: s for s in walk.hierarchy.separators}, [], []
    for leaf in walk.hierarchy.tier_leaves:
        child, marked = leaf.region, np.arange(*tree.marked_run[leaf.region])
        at_leaves.append((leaf.encodings.decode() - units[np.ix_(marked, leaf.portals)]).ravel())
        for offset, pattern in zip(leaf.offsets_above, leaf.patterns_above, strict=True):
            separator = separators[tree.parent[child]]
            induced = (leaf.encodings.patterns[:, :, None] + units[np.ix_(leaf.portals, separator.portals)]).min(axis=1)
            stored = offset[:, None] + separator.sides[int(child != separator.region + 1)][pattern]
            above.append((stored - induced).ravel())
            child = separator.region
    for errors, tolerance in ((at_leaves, budget.leaf_tolerance), (above, budget.tolerance)):
        assert np.concatenate(errors).min() == 0
        assert_uses_its_share(np.concatenate(errors).max(), tolerance)


@given(st.floats(1e-100, 1e100) | st.floats(0.1, 500), st.integers(0, 6), st.booleans())
def test_the_shares_add_up_to_the_error(error, fillings, whole):
    b = Budget.of(error, fillings, whole)
    roundings = 0 if whole and b.unit == 1 else 4
    total = 2 * b.portal_radius + (4 + 4 * fillings) * b.dense_radius
    assert_promise(total + (2 * b.leaf_tolerance + 2 * b.tolerance + roundings) * b.unit, error)
    assert b.leaf_radius >= 0
    assert 4 * fillings * b.dense_radius + 4 * b.leaf_radius + LABEL_EPS * (2**19 + 1) * error <= error
