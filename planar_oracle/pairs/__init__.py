"""Answers a table of vertex pairs, as a stream."""

from .stream import answer_pairs

__all__ = ["answer_pairs"]
