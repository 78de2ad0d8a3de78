"""From a graph to a tree of separators, and the distances to their portals."""
