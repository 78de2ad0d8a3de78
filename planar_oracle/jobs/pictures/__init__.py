"""What `pdo plot` draws. `maps` and `panels` need matplotlib."""
