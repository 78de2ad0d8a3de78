"""Leaf oracles, which answer the pairs that no separator parts."""
