#!/bin/sh
# The three vertices that take longest to reach from vertex 0, as rows of source, target and distance.
set -eu

pdo build "$(dirname "$0")/town.csv" -o town.h5 --quiet
seq 1 1999 | sed 's/^/0,/' | pdo query town.h5 | sort -t, -k3,3n | tail -n 3
