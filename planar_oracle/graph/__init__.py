"""The graph, its ids and its coordinates."""

from .graph import MAX_VERTICES, MAX_WEIGHT, MIN_WEIGHT, Graph

__all__ = ["MAX_VERTICES", "MAX_WEIGHT", "MIN_WEIGHT", "Graph"]
