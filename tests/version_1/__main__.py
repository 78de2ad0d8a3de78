"""Made the files: `cd tests && python -m version_1`. Once version 1 is released, they are never made again."""

import networkx as nx

from planar_oracle import build

from . import KEPT

for kept in KEPT:
    labels, graph = kept.labels(), nx.Graph()
    graph.add_nodes_from(labels)
    graph.add_weighted_edges_from((labels[u], labels[v], weight) for u, v, weight in kept.edges())
    build(graph, kept.path, kept.eps, method=kept.method, regime=kept.regime, leaf_size=kept.leaf_size).close()
    print(f"{kept.path.name}: {kept.path.stat().st_size:,} bytes")
