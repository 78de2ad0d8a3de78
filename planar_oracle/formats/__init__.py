"""Other people's files: `graphs` reads graphs, and `rows` reads and writes CSV and Parquet."""
