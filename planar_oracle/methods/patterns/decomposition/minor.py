"""A quick look at how wide a large graph's separators are, through a small minor."""

import numpy as np

from ....graph import Graph

MINOR_VERTICES = 100_000
_MINOR_EDGES = 500_000


def widest_front(graph: Graph) -> int:
    """The most vertices queued at once in a breadth-first search. If that is small, so are the separators."""
    from scipy.sparse.csgraph import breadth_first_order  # Most builds never need SciPy, which is slow to import.

    start = int(np.diff(graph.first_out).argmax())
    order, parent = breadth_first_order(graph.to_scipy(), start)
    children = np.bincount(parent[order[1:]], minlength=graph.vertex_count)
    return int(np.cumsum(children[order] - 1).max()) + 1


def small_minor(graph: Graph) -> Graph:
    """Contract each vertex into the nearest of some seeded centres, and keep a sample of the edges between them."""
    from scipy.sparse.csgraph import dijkstra

    random = np.random.default_rng(0)
    centres = np.sort(random.choice(graph.vertex_count, MINOR_VERTICES, replace=False))
    *_, nearest = dijkstra(graph.to_scipy(), indices=centres, unweighted=True, min_only=True, return_predecessors=True)
    tail, head, weight = graph.edges()
    between = random.permutation(np.flatnonzero(nearest[tail] != nearest[head]))[:_MINOR_EDGES]
    tail, head = (np.searchsorted(centres, nearest[end[between]]) for end in (tail, head))
    return Graph.from_edges(MINOR_VERTICES, tail, head, weight[between])
