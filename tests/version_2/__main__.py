"""Made the files: `cd tests && python -m version_2`. Once version 2 is released, they are never made again."""

from dataclasses import replace

import graphs
import numpy as np
from version_1 import SIDE, VERTICES

from planar_oracle import update
from planar_oracle.formats.graphs import GraphInput
from planar_oracle.graph import Graph
from planar_oracle.graph.coordinates import Coordinates
from planar_oracle.graph.ids import number_objects
from planar_oracle.graph.turns import Restrictions, split_turns
from planar_oracle.jobs.building import write_oracle
from planar_oracle.methods import BuildSettings
from planar_oracle.methods.planar import leaves

from . import KEPT

leaves.LARGEST_TABLE = 16
for kept in KEPT:
    labels, splits = kept.labels(), None
    if kept.directed:
        graph = Graph.from_arcs(VERTICES, *graphs.columns(kept.arcs()))
        graph, splits = split_turns(graph, Restrictions(kept.forbidden))
    else:
        graph = graphs.as_graph(VERTICES, kept.edges())
    source = GraphInput(graph, number_objects(labels)[0], True, splits=splits)
    if splits:
        source = replace(source, unit="seconds", other=8 * graph.weight)
    if kept.ids == "signed":
        positions = 100.0 * np.column_stack(np.divmod(np.arange(VERTICES), SIDE)) + (500_000, 0)
        source = replace(source, coordinates=Coordinates(positions, False, "EPSG:32629"))
    write_oracle(source, kept.path, BuildSettings(kept.eps, 1, kept.method, kept.regime, kept.leaf_size))
    if kept.ids == "signed":
        update(kept.path, [(*(labels[end] for end in kept.edges()[0][:2]), np.inf)], kept.path).close()
    print(f"{kept.path.name}: {kept.path.stat().st_size:,} bytes")
