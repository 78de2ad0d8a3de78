"""Thorup and Klein's oracle: each vertex keeps a few connections to every separator above it."""
