"""A table in, a table out: pairs, places, matrices, facilities and routes."""
