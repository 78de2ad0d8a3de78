"""Made the files: `cd tests && python -m version_1`. Once version 1 is released, they are never made again."""

import networkx as nx

from planar_oracle import build

from . import KEPT, SIDE

for kept in KEPT:
    labels, graph = kept.labels(), nx.Graph()
    graph.add_nodes_from(labels)
    if kept.ids == "signed":  # as OSM has them, with positions
        graph.graph["crs"] = "epsg:4326"
        graph.add_nodes_from((label, {"x": v % SIDE / 64, "y": v // SIDE / 10}) for v, label in enumerate(labels))
    graph.add_weighted_edges_from((labels[u], labels[v], weight) for u, v, weight in kept.edges())
    build(graph, kept.path, kept.eps, method=kept.method, regime=kept.regime, leaf_size=kept.leaf_size).close()
    print(f"{kept.path.name}: {kept.path.stat().st_size:,} bytes")
