"""The boundaries of regions, and portals that cover them."""

import numpy as np

from ...support.arrays import IndexArray
from ._portals import cover_forest
from .regions import RegionTree


class Boundaries:
    """A region's *closure* is the corners of its triangles, and its *boundary* those that other triangles share.

    Every edge that leaves a closure starts on its boundary. The boundary lies on the separators of the region's
    holes, and so on at most ten shortest paths.
    """

    def __init__(self, tree: RegionTree) -> None:
        self._tree = tree
        self._corners = tree.triangulation.corner.reshape(-1, 3)[tree.triangles]
        self._corner_count = np.bincount(tree.triangulation.corner, minlength=len(tree.marked))

    def of(self, region: int) -> tuple[IndexArray, IndexArray]:
        """The closure and the boundary of a region that has triangles, both ascending."""
        closure, count = np.unique(self._corners[slice(*self._tree.triangle_run[region])], return_counts=True)
        return closure, closure[count < self._corner_count[closure]]

    def portals(self, boundary: IndexArray, radius: float) -> IndexArray:
        """The fewest vertices of a boundary that leave none of it further than `radius` along its shortest paths."""
        forest = self._tree.forest
        above = forest.parent[boundary]
        parent = np.searchsorted(boundary, above).clip(max=len(boundary) - 1)
        parent[boundary[parent] != above] = -1
        # The subtraction errs by a last bit of the diameter, which is within the slack for the order of sums.
        step = forest.distance[boundary] - forest.distance[above]
        return boundary[cover_forest(parent, step, np.argsort(-forest.hops[boundary], kind="stable"), radius)]
