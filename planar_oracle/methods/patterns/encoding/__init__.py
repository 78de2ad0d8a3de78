"""Segments of portals, their dictionaries of patterns, and the records that point into them."""
