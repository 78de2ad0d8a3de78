"""The `pdo` command: one module per subcommand. Installed as `planar_oracle_cli`."""
