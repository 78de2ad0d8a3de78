"""Answers a folder of tables of pairs, a file at a time, in this process or on a Dask cluster."""
