"""Measures the oracle beside its peers. Run with `make bench`."""
