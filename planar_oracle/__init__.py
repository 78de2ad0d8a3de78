"""Approximate shortest-distance oracles for planar and road graphs."""
